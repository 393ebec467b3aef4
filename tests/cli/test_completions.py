"""`nox completions`, by pressing Tab in each shell that is installed."""

import re
import shutil

import pytest

from nox.cli.catalogue import COMMANDS, module_of
from tests.support.processes import at_terminal

# How each starts, and what loads the script and has `nox` print the words that it is given.
SHELLS = {
    "bash": ("--norc --noprofile", 'nox() { echo "<$*>"; }; noxfmt() { nox "$@"; }'),
    "zsh": ("-f", 'autoload compinit; compinit -uD; nox() { echo "<$*>" }; noxfmt() { nox $@ }'),
    "fish": ("--no-config", 'function nox; echo "<$argv>"; end; function noxfmt; nox $argv; end'),
}
TYPED = {
    "nox repla\t": "replay",
    "nox --vers\t": "--version",
    "nox jo\t--disas\t": "job.nox --disassemble",
    "nox run --mode comp\tjo\t": "run --mode compiled job.nox",
    "nox run --isolation=fr\t": "run --isolation=fresh",
    "nox test --lcov jo\t--cov\t": "test --lcov job.nox --coverage",
    "nox check --import-root j\t": "check --import-root jar",
    "nox run --seed jo\t": "run --seed jo",
    "nox check --cov\t": "check --cov",
    "nox completions z\t": "completions zsh",
    "noxfmt --dif\tjo\t": "--diff job.nox",
}


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_commands_options_and_their_values(cli, write, folder, shell):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    write("completions", cli("completions", shell).out), write("job.nox", ""), write("jar/a", "")
    options, setup = SHELLS[shell]
    home = {"HOME": str(folder.parent), "TERM": "dumb"}
    with at_terminal(*options.split(), command=[shell], **home) as child:
        child.delaybeforesend = None
        child.sendline(f"{setup}; source ./completions; nox ready")
        child.expect_exact("<ready>")
        for typed, wanted in TYPED.items():
            child.sendline(typed)
            child.expect("<(.*?)>")

            assert child.match[1].removesuffix("/") == wanted


@pytest.mark.parametrize("shell", SHELLS)
def test_every_declared_option_is_in_the_script(cli, shell):
    words = set(re.findall(r"\w[\w-]*", cli("completions", shell).out))
    options = {
        each.name.lstrip("-") for name in COMMANDS for each in module_of(name).COMMAND.options
    }

    assert {*COMMANDS, *options} <= words
