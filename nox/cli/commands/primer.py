"""`nox primer`."""

from nox.cli.console import SUCCESS, Console
from nox.cli.options import HELP, Command, Option, UsageError, read_line
from nox.cli.scripts import PLUGIN, TOOLS, plugins_from
from nox.host.primer import primer, skill

SKILL = Option("--skill", "", "Print it as the SKILL.md of an agent skill")

COMMAND = Command(
    "nox primer [OPTIONS]",
    "Prints the page that teaches a model Nox, and after it the signatures of any tools and"
    " plugins. Put it in the model's prompt.",
    {"Options": [TOOLS, PLUGIN, SKILL, HELP]},
)


def main(words: list[str], console: Console) -> int:
    line, operands = read_line(COMMAND, words)
    if operands:
        raise UsageError(f"`nox primer` takes a file only after `{TOOLS.name}` or `{PLUGIN.name}`.")
    console.out((skill if line.has(SKILL.name) else primer)(plugins_from(line)))
    return SUCCESS
