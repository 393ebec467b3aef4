"""`nox completions`."""

from nox.cli.catalogue import COMMANDS, module_of
from nox.cli.console import SUCCESS, Console
from nox.cli.options import HELP, Command, UsageError, read_line
from nox.cli.shells import SHELLS

COMMAND = Command(
    f"nox completions {'|'.join(SHELLS)}",
    "Prints a script that has a shell complete Nox's commands, options and files. In bash or zsh,"
    " `source <(nox completions bash)`; in fish, `nox completions fish | source`.",
    {"Options": [HELP]},
    choices=tuple(SHELLS),
)


def main(words: list[str], console: Console) -> int:
    _, operands = read_line(COMMAND, words)
    if len(operands) != 1 or operands[0] not in SHELLS:
        raise UsageError(f"Name one shell: {', '.join(SHELLS)}.")
    console.out(SHELLS[operands[0]]({name: module_of(name).COMMAND for name in COMMANDS}))
    return SUCCESS
