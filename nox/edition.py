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
            stamps = [line.split() for line in file.read().decode().splitlines()]
    except OSError:
        return None
    for name, changed_at in stamps:
        try:
            is_same = os.stat(folder + os.sep + name).st_mtime_ns == int(changed_at)
        except OSError:
            is_same = False
        if not is_same:
            return f"{name} has changed since `make native`"
    return None


REASON_TO_SET_ASIDE = _reason_to_set_aside()
if REASON_TO_SET_ASIDE:
    sys.modules["nox.vm.native._joined"] = None  # type: ignore[assignment]
