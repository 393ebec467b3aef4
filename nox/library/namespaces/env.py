"""`Env`."""

from nox.library.context import Context
from nox.library.registry import Effect, Group, HostCall, Parameter
from nox.library.types import STRING

ENV = Group("Env", "The host's environment. Each call asks for permission.")

_EFFECTS = (Effect.ENV, Effect.ALLOC)


@ENV.declare(STRING, "get", Parameter("name", STRING), effects=_EFFECTS, capabilities=["env.read"])
def get(_: Context, name: str) -> HostCall:
    """An environment variable's value, or null if it is not set."""
    return HostCall("env.read", (name,))


@ENV.declare(
    STRING, "system", Parameter("property", STRING), effects=_EFFECTS, capabilities=["env.system"]
)
def system(_: Context, name: str) -> HostCall:
    """One of `os.name`, `os.arch`, `os.version`, `user.name`, `user.home`, `user.dir`,
    `file.separator` and `line.separator`; null for any other."""
    return HostCall("env.system", (name,))
