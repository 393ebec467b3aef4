"""Which Nox this is. It sets the native loop aside where that is unwanted, or stale."""

import os
import sys

# Then `sys.executable` is `nox` itself, which takes no `-c`. A host that someone has frozen is not.
IS_STANDALONE = hasattr(sys.modules.get("__main__"), "NOX_HELPERS")


def _reason_to_set_aside() -> str | None:
    if os.environ.get("NOX_PURE") == "1":
        return "NOX_PURE is 1"
    folder = os.path.join(os.path.dirname(__file__), "vm", "native")
    try:  # Only a checkout has this file.
        with open(os.path.join(folder, "built-from.txt"), "rb") as file:
            stamps = set(file.read().decode(errors="replace").splitlines())
    except OSError:
        return None
    # Going by the sources, since the stamps may be damaged or lack a new file.
    sources = (each for each in os.listdir(folder) if each.endswith((".py", ".pxd")))
    present = {_stamp(folder, each) for each in sources}
    changed = sorted(present - stamps) or sorted(stamps - present)
    return f"{changed[0].partition(' ')[0]} has changed since `make native`" if changed else None


def _stamp(folder: str, name: str) -> str:
    try:
        return f"{name} {os.stat(folder + os.sep + name).st_mtime_ns}"
    except OSError:
        return name


REASON_TO_SET_ASIDE = _reason_to_set_aside()
if REASON_TO_SET_ASIDE:
    sys.modules["nox.vm.native._joined"] = None  # type: ignore[assignment]
