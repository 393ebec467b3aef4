"""Reading a command line.

`argparse` will not do: a script's own parameters stand among Nox's options, an option's value must
never be taken for an option, and nothing may be abbreviated.
"""

import os
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from nox.syntax.diagnostics import closest, shorten

OPTIONS_COME_FIRST = "Nox's own options go before `--`."

_HELP_COLUMN = 32
_HELP_WIDTH = 100


class UsageError(Exception):
    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.hint = hint


class HelpWanted(Exception):
    """Its message is the command's help."""


class VersionWanted(Exception):
    """Ends the reading of a line, whatever else it says or lacks."""


def lost_value(name: str, following: str) -> UsageError:
    """An option must never vanish into the one before it, whose value was forgotten."""
    following = shorten(following)
    return UsageError(
        f"`{name}` needs a value, and is followed by `{following}`.",
        f"If that is its value, write `{name}={following}`.",
    )


class Option(NamedTuple):
    name: str
    placeholder: str  # Empty for an option that takes no value.
    summary: str
    short: str = ""
    choices: tuple[str, ...] = ()  # For a shell to offer.

    @property
    def spelling(self) -> str:
        names = ", ".join(filter(None, (self.short, self.name)))
        return f"{names} {self.placeholder}".strip()


HELP = Option("--help", "", "Show this help", short="-h")
VERSION = Option("--version", "", "Show the version", short="-V")


class Command(NamedTuple):
    usage: str
    summary: str
    sections: dict[str, list[Option]]
    choices: tuple[str, ...] = ()  # Of its operand, for a shell to offer.

    @property
    def options(self) -> list[Option]:
        return _completed(option for section in self.sections.values() for option in section)

    def help(self) -> str:
        from textwrap import fill

        lines = [f"Usage: {self.usage}", "", fill(self.summary, _HELP_WIDTH)]
        for title, options in self.sections.items():
            lines += ["", f"{title}:"]
            for option in _completed(options):
                label, indent = f"  {option.spelling}  ".ljust(_HELP_COLUMN), " " * _HELP_COLUMN
                lines.append(
                    fill(
                        option.summary, _HELP_WIDTH, initial_indent=label, subsequent_indent=indent
                    )
                )
        return "\n".join(lines) + "\n"


def _completed(options: Iterable[Option]) -> list[Option]:
    """Whatever has help has a version."""
    return [each for option in options for each in (option, VERSION)[: 1 + (option is HELP)]]


_NO_COMMAND = Command("", "", {})


class CommandLine:
    """Takes the words from the left, and keeps the values of the options that it has met."""

    def __init__(self, command: Command, words: Iterable[str]) -> None:
        self.words = deque(words)
        self.has_options_ended = False
        options = command.options
        self._options = {name: each for each in options for name in (each.name, each.short) if name}
        self._values: dict[str, list[str]] = {}

    def operands(self) -> Iterator[str]:
        """The words that are not options. Options are read up to each one as it is asked for."""
        while self.words:
            word = self.words.popleft()
            if self.has_options_ended and self.is_option(word) and not os.path.exists(word):
                raise UsageError(f"There is no file `{shorten(word)}`.", OPTIONS_COME_FIRST)
            if self.has_options_ended or word == "-" or not word.startswith("-"):
                yield word
            elif word == "--":
                self.has_options_ended = True
            elif not self.take_option(word):
                raise self.unknown(word)

    def with_coming(self, options: Iterable[Option]) -> "CommandLine":
        """A copy that has also read these options from among the words that are left."""
        names, twin = {option.name for option in options}, CommandLine(_NO_COMMAND, self.words)
        twin._options = self._options
        twin._values = {name: values.copy() for name, values in self._values.items()}
        while twin.words and not self.has_options_ended and (word := twin.words.popleft()) != "--":
            if word.partition("=")[0] in names:
                with suppress(UsageError):  # That is for the real reading to find.
                    twin.take_option(word)
        return twin

    def is_option(self, word: str) -> bool:
        return word.partition("=")[0] in self._options

    def take_option(self, word: str) -> bool:
        """Read `word` as one of the command's options, if it is one."""
        name, has_value, value = word.partition("=")
        option = self._options.get(name)
        if option is None:
            return False
        if has_value and not option.placeholder:
            raise UsageError(f"`{name}` takes no value.")
        if option is VERSION:
            raise VersionWanted
        if option.placeholder and not has_value and self.words:
            value = self.words.popleft()
            if value.startswith("--"):
                raise lost_value(name, value)
        # An unset shell variable must not turn `--allow-file=$FOLDER` into the current folder.
        if option.placeholder and not value:
            raise UsageError(f"`{name}` needs a value: `{name} {option.placeholder}`.")
        self._values.setdefault(option.name, []).append(value)
        return True

    def unknown(self, word: str) -> UsageError:
        name = word.partition("=")[0]
        return UsageError(f"There is no option `{shorten(name)}`.", self.nearest_option(name))

    def nearest_option(self, name: str) -> str | None:
        from nox.cli.misplaced import where_it_belongs

        if name in self._options:
            return OPTIONS_COME_FIRST
        if hint := where_it_belongs(name, self._options):
            return hint
        longer = [each for each in self._options if each.startswith(name) and name.strip("-")]
        nearest = longer[0] if len(longer) == 1 else closest(name, self._options)
        return nearest and f"Did you mean `{nearest}`?"

    def has(self, name: str) -> bool:
        return name in self._values

    def all(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def last(self, name: str) -> str | None:
        return self._values[name][-1] if name in self._values else None

    def items(self, name: str) -> list[str]:
        """The values of an option that also takes lists with commas."""
        return [item.strip() for value in self.all(name) for item in value.split(",")]


def read_line(command: Command, words: Iterable[str]) -> tuple[CommandLine, list[str]]:
    """With its operands, for a command that passes no arguments on. Raises `HelpWanted`."""
    line = CommandLine(command, words)
    operands = list(line.operands())
    if line.has(HELP.name):
        raise HelpWanted(command.help())
    return line, operands
