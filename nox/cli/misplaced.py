"""Options that are not misspelt, but belong to another command or to another tool."""

from collections.abc import Container

from nox.cli.catalogue import COMMANDS, module_of

# Deno's and Node's, each with Nox's own.
_EQUIVALENTS = {
    "--allow-net": "--allow-http",
    "--allow-read": "--allow-file-read",
    "--allow-fs-read": "--allow-file-read",
    "--allow-write": "--allow-file-write",
    "--allow-fs-write": "--allow-file-write",
    "--allow-sys": "--allow-sysinfo",
    "--allow-import": "--import-root",
    "--allow-ffi": "--plugin",
    "--allow-addons": "--plugin",
    "--deny-net": "--deny-http",
    "--deny-read": "--deny-file",
    "--deny-write": "--deny-file",
    "--deny-sys": "--deny-env",
    "-A": "--allow-all",
    "-N": "--allow-http",
    "-R": "--allow-file-read",
    "-W": "--allow-file-write",
    "-E": "--allow-env",
    "-S": "--allow-sysinfo",
}
_NEVER_POSSIBLE = {
    "--allow-run": "start a program",
    "--deny-run": "start a program",
    "--allow-child-process": "start a program",
    "--deny-ffi": "load a library",
    "--deny-import": "import from the network",
}


def where_it_belongs(name: str, own_options: Container[str]) -> str | None:
    if _EQUIVALENTS.get(name, "") in own_options:
        return f"Did you mean `{_EQUIVALENTS[name]}`?"
    if name in _NEVER_POSSIBLE:
        return f"A script can never {_NEVER_POSSIBLE[name]}, so no option is about that."
    owners = [f"`nox {command}`" for command in COMMANDS if _has_option(command, name)]
    if not owners:
        return None
    listed = " and ".join(filter(None, [", ".join(owners[:-1]), owners[-1]]))
    return f"`{name}` is an option of {listed}."


def _has_option(command: str, name: str) -> bool:
    return any(name in (each.name, each.short) for each in module_of(command).COMMAND.options)
