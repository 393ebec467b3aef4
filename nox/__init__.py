"""Nox: a statically typed scripting language for running code that nobody trusts.

The public API is what `__all__` lists. It is imported when it is first used, so that the command
line, which needs only a part of it, starts quickly.
"""

from nox import edition as edition
from nox.version import __version__ as __version__

TYPE_CHECKING = False  # Importing `typing` here would hold up the start of a worker.
if TYPE_CHECKING:
    from nox.api import *  # noqa: F403
else:

    def __getattr__(name):
        from importlib import import_module

        if name == "__all__" or name in __dir__():
            return getattr(import_module("nox.api"), name)
        raise AttributeError(f"module 'nox' has no attribute {name!r}")

    def __dir__():
        from importlib import import_module

        return ["__version__", *import_module("nox.api").__all__]
