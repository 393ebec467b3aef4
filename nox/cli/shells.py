"""Completion scripts, derived from the commands' own declarations."""

import re
from collections.abc import Callable, Iterator
from shlex import quote

from nox.cli.catalogue import COMMANDS
from nox.cli.options import HELP, VERSION, Command, Option

_Commands = dict[str, Command]

_SHORTCUTS = {"noxc": "compile", "noxfmt": "fmt", "nox-lsp": "lsp"}
_FILES, _FOLDERS, _NOTHING = "<files>", "<folders>", ""

_BASH = """\
_nox() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]}
    local command options values
    case ${1##*/} in
@shortcuts
        *) ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]} ;;
    esac
    # Bash takes the `=` of `--name=value` for a word of its own.
    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD-2]}
    [[ $word == = ]] && word=
    case $command in
@commands
    esac
    [[ $word == -* ]] && values=$options
    COMPREPLY=()
    case $values in
        '<files>') compopt -o default ;;
        '<folders>') compopt -o dirnames ;;
        *) COMPREPLY=($(compgen -W "$values" -- "$word"))
           [[ $command || $word == -* ]] || compopt -o default ;;
    esac
}
complete -F _nox @programs
"""
_ZSH = """\
#compdef @programs
_nox() {
    local command
    case $service in
@shortcuts
        *)
            if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then
                local -a known=(@summaries)
                _describe command known || _files
                return
            elif ((CURRENT > 2)); then
                command=$words[2]
                shift words
                ((CURRENT--))
            fi ;;
    esac
    case $command in
@commands
    esac
}
if [[ $funcstack[1] == _nox ]]; then _nox "$@"; else compdef _nox @programs; fi
"""
_FISH = """\
function __nox_is
    set -l word (commandline -opc)[2]
    set -q word[1]; or return 1
    contains -- $word @names; or set word run
    test $word = $argv[1]
end
"""


def _bash(commands: _Commands) -> str:
    def case(pattern: str, options: list[Option], operands: str) -> Iterator[str]:
        names = " ".join(name for each in options for name in _names(each))
        yield f"        {pattern}) options={quote(names)}"
        yield "            case $before in"
        for values in dict.fromkeys(_values(each) for each in options if each.placeholder):
            taking = (each for each in options if each.placeholder and _values(each) == values)
            names = "|".join(name for each in taking for name in _names(each))
            yield f"                {names}) values={quote(values)} ;;"
        yield f"                *) values={quote(operands)} ;;"
        yield "            esac ;;"

    cases = [*case("''", [HELP, VERSION], " ".join(commands))]
    for pattern, command in _patterns(commands):
        cases += case(pattern, command.options, _operands(command))
    return _filled(_BASH, commands="\n".join(cases))


def _zsh(commands: _Commands) -> str:
    def action(values: str) -> str:
        return {_FILES: "_files", _FOLDERS: "_files -/", _NOTHING: " "}.get(values, f"({values})")

    def case(pattern: str, options: list[Option], operands: str) -> str:
        specs = [f"*: :{action(operands)}"] if operands else []
        for option in options:
            summary = re.sub(r"[][\\:]", r"\\\g<0>", option.summary)
            label = option.placeholder.replace(":", r"\:")
            sign, value = ("=", f":{label}:{action(_values(option))}") if label else ("", "")
            specs += [f"*{name}{sign}[{summary}]{value}" for name in _names(option)]
        return " \\\n            ".join(
            [f"        {pattern}) _arguments", *map(quote, specs), ";;"]
        )

    cases = [case("''", [HELP, VERSION], _NOTHING)]
    cases += [case(name, each.options, _operands(each)) for name, each in _patterns(commands)]
    summaries = " ".join(quote(f"{name}:{COMMANDS[name]}") for name in commands)
    return _filled(_ZSH, commands="\n".join(cases), summaries=summaries)


def _fish(commands: _Commands) -> str:
    def text(words: str) -> str:
        return "'" + words.replace("\\", "\\\\").replace("'", "\\'") + "'"

    def offer(values: str) -> str:
        special = {_FILES: "-F", _FOLDERS: "-f -a '(__fish_complete_directories)'", _NOTHING: "-f"}
        return special.get(values) or f"-f -a {text(values)}"

    def lines(start: str, options: list[Option], operands: str) -> Iterator[str]:
        if operands != _FILES:
            yield f"{start} {offer(operands)}"
        for option in options:
            names = (f"-l {x[2:]}" if x[1] == "-" else f"-s {x[1:]}" for x in _names(option))
            value = f" -r {offer(_values(option))}" if option.placeholder else ""
            yield f"{start} {' '.join(names)}{value} -d {text(option.summary)}"

    first = "complete -c nox -n __fish_is_first_arg"
    script = [_filled(_FISH, names=" ".join(commands)), *lines(first, [HELP, VERSION], _FILES)]
    script += [f"{first} -a {name} -d {text(COMMANDS[name])}" for name in commands]
    starts = {f"complete -c nox -n '__nox_is {name}'": name for name in commands}
    starts |= {f"complete -c {program}": name for program, name in _SHORTCUTS.items()}
    for start, name in starts.items():
        script += lines(start, commands[name].options, _operands(commands[name]))
    return "\n".join(script) + "\n"


def _patterns(commands: _Commands) -> list[tuple[str, Command]]:
    """Any word that is no command is a script to run."""
    return [*(each for each in commands.items() if each[0] != "run"), ("*", commands["run"])]


def _names(option: Option) -> list[str]:
    return [name for name in (option.name, option.short) if name]


def _values(option: Option) -> str:
    return " ".join(option.choices) or _paths(option.placeholder)


def _operands(command: Command) -> str:
    return " ".join(command.choices) or _paths(command.usage)


def _paths(placeholders: str) -> str:
    words = set(re.findall("[A-Z]+", placeholders))
    if words & {"FILE", "PATH", "RECORDING"}:
        return _FILES
    return _FOLDERS if "DIR" in words else _NOTHING


def _filled(template: str, **parts: str) -> str:
    parts["programs"] = " ".join(["nox", *_SHORTCUTS])
    parts["shortcuts"] = "\n".join(
        f"        {program}) command={name} ;;" for program, name in _SHORTCUTS.items()
    )
    return re.sub(r"@([a-z]+)", lambda found: parts[found[1]], template)


SHELLS: dict[str, Callable[[_Commands], str]] = {"bash": _bash, "zsh": _zsh, "fish": _fish}
