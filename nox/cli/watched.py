"""The files that a command line names, for `--watch`."""

import os
from collections.abc import Iterator

from nox.cli import fixtures, flags, script_arguments
from nox.cli.console import Console
from nox.cli.options import CommandLine, UsageError
from nox.cli.scripts import PLUGIN, STDIN, TOOLS, scripts_in
from nox.cli.watcher import watch

_INPUTS = (PLUGIN, TOOLS, flags.POLICY_FILE, fixtures.REPLAY)


def watched(words: list[str], line: CommandLine, paths: list[str], console: Console) -> int:
    for path in paths:
        if path == STDIN or not (os.path.isfile(path) or os.path.isdir(path)):
            what = "standard input" if path == STDIN else f"`{path}`, which is no file or folder"
            raise UsageError(f"`{flags.WATCH.name}` cannot watch {what}.")

    def files() -> Iterator[str]:
        for path in paths:
            for script in scripts_in(path) if os.path.isdir(path) else [path]:
                yield script
                yield from fixtures.fixtures_of(script, line) if words[0] == "test" else ()
        yield from (
            os.path.expanduser(each) for option in _INPUTS for each in line.all(option.name)
        )
        objects = line.all(script_arguments.OBJECT.name)
        yield from (each[1:] for each in objects if each.startswith("@"))

    return watch(words, files, console)
