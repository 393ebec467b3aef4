"""The commands that start with a colon. Each is declared once, for `:help` and completion too."""

import os
import re
import shutil
from collections.abc import Callable
from typing import NamedTuple

from nox.analysis.descriptions import describe
from nox.analysis.loading import Unloadable
from nox.analysis.model import Function
from nox.analysis.signatures import signature
from nox.analysis.snippets import LAST_VALUE
from nox.bytecode.disassembler import instruction_texts
from nox.debug.inspection import preview
from nox.engine.session.definitions import Change
from nox.host.loaders import read_script
from nox.host.results import Usage
from nox.operations.opening import replace_file
from nox.permissions.paths import cause_of
from nox.repl import drafts, mains, manual, saving
from nox.repl.debugging import Rerun
from nox.repl.front import Misuse
from nox.repl.shell import Shell
from nox.syntax.decoding import EncodingError, decode
from nox.syntax.diagnostics import closest, counted, shorten
from nox.vm.limits import LIMITS, Limits

_Action = Callable[[Shell, str], None]

KEYS = """\
Enter evaluates complete input, or starts a new line; Alt-Enter does not wait.
Tab completes, ↑ and Ctrl-R search the history, Ctrl-C abandons, Ctrl-D leaves.
Ctrl-X Ctrl-E opens the input in your editor.
`_` is the last value, and `name?` describes a name."""


class Command(NamedTuple):
    operand: str  # In brackets if it is optional.
    summary: str
    action: _Action


COMMANDS: dict[str, Command] = {}
_ALIASES = {"": "help", "?": "help", "h": "help", "exit": "quit", "q": "quit", "t": "type"}


def take(shell: Shell, text: str) -> None:
    """One whole input, which may be a command."""
    word = text.strip()
    is_bare = word in ("help", "exit", "quit") and word not in shell.workbench.names.globals
    try:
        if drafts.is_command(text) or is_bare:
            _obey(shell, *drafts.split_command(text))
        elif topic := drafts.question_in(text):
            _doc(shell, topic)
        elif drafts.nesting(text).last or drafts.nesting(text).is_in_text:
            shell.last_input = text.rstrip()
            shell.evaluate_text(shell.last_input)
    except Misuse as problem:
        shell.front.complain(str(problem), problem.hint)


def _obey(shell: Shell, name: str, operand: str) -> None:
    name = _ALIASES.get(name, name)
    if name not in COMMANDS:
        nearest = closest(name, COMMANDS)
        hint = f"Did you mean `:{nearest}`?" if nearest else "`:help` lists them."
        raise Misuse(f"There is no command `:{shorten(name)}`.", hint)
    wanted = COMMANDS[name].operand
    if bool(operand) != bool(wanted) and not wanted.startswith("["):
        raise Misuse(f"Write `{f':{name} {wanted}'.strip()}`.")
    COMMANDS[name].action(shell, operand)


def usage_text(usage: Usage) -> str:
    noun = "instruction" if usage.instructions == 1 else "instructions"
    time = f"{usage.time_ms / 1000:.2f} s" if usage.time_ms >= 1000 else f"{usage.time_ms:.2f} ms"
    return f"{usage.instructions:,} {noun}, {time}"


def _command(name: str, operand: str, summary: str) -> Callable[[_Action], _Action]:
    def declare(action: _Action) -> _Action:
        COMMANDS[name] = Command(operand, summary, action)
        return action

    return declare


@_command("help", "", "Show the commands and keys")
def _help(shell: Shell, _: str) -> None:
    for name, command in COMMANDS.items():
        shell.say(f"  {f':{name} {command.operand}':<24}{command.summary}")
    shell.say(f"\n{KEYS}")


@_command("type", "EXPRESSION", "Show its type, without running it")
def _type(shell: Shell, code: str) -> None:
    names = shell.workbench.names
    function = shell.main if code == "main" else names.functions.get(code)
    if function and code not in names.globals:
        shell.say_code(signature(function))
    elif change := _checked(shell, code):
        shell.say_code(shell.typed(change.checked.echo.type) if change.checked.echo else "void")


@_command("doc", "[NAME]", "Describe a function, method, type or namespace")
def _doc(shell: Shell, name: str) -> None:
    for heading, text in manual.look_up(shell.workbench, name, shell.main):
        shell.say_code(heading)
        if text:
            shell.say(manual.wrapped(text, shutil.get_terminal_size().columns))


@_command("vars", "", "List the variables, functions, types and imports")
def _variables(shell: Shell, _: str) -> None:
    workbench, width = shell.workbench, shutil.get_terminal_size().columns
    if not any(workbench.names.tables()):
        shell.say("Nothing is defined yet.")
    for table in workbench.names.tables():
        for each in table.values():
            line = " ".join(describe(each, workbench.names).declaration.split()).removesuffix(";")
            if table is workbench.names.globals:
                line += f" = {preview(workbench.image.value(each), max(width - len(line) - 4, 20))}"
            shell.say_code(line)


@_command("load", "FILE", "Evaluate a file, and keep its `main` for `main(…)` to run")
def _load(shell: Shell, operand: str) -> None:
    path, most = _path(operand), shell.sandbox.settings.limits.max_source_size
    try:
        file = read_script(path, most or None)
        assert isinstance(file.content, bytes)
        if 0 < most < file.size:
            raise Unloadable("it is larger than `max_source_size`")
        change = shell.workbench.check(decode(file.content), file)
    except Unloadable as problem:
        raise Misuse(f"Cannot read `{path}`: {problem.cause}.") from None
    except EncodingError as problem:
        raise Misuse(f"`{path}` {problem}.", "Save it as UTF-8.") from None
    if shell.evaluate(change, None).ok:
        shell.front.note(f"Loaded {counted(len(change.checked.defined), 'definition')}.")


@_command("edit", "[NAME|FILE]", "Edit a definition, a file or the last input, and evaluate it")
def _edit(shell: Shell, operand: str) -> None:
    from nox.repl.outside import edit_file, edited

    if _path(operand).endswith(".nox"):
        edit_file(_path(operand))
        _load(shell, operand)
        return
    before = _definition_text(shell, operand) if operand else shell.last_input
    text = edited(before)
    if text == before or not text:
        shell.front.note("Nothing was changed, so nothing is evaluated.")
        return
    shell.remember(text)
    take(shell, text)


def _definition_text(shell: Shell, name: str) -> str:
    tables = [*shell.workbench.names.tables(), {"main": shell.main}]
    found = [table[name] for table in tables if table.get(name) and name != LAST_VALUE]
    if not found:
        hint = "`:vars` lists what is. To edit an imported function, name its file."
        raise Misuse(f"`{shorten(name)}` is not defined in this session.", hint)
    return "\n".join(map(saving.as_input, found))


@_command("save", "FILE", "Write the definitions and current values as a script")
def _save(shell: Shell, operand: str) -> None:
    path = _path(operand)
    try:
        resolved = os.path.realpath(path)
        if not saving.may_replace(resolved):
            raise Misuse(f"`{path}` exists, and `:save` did not write it.", "Choose another name.")
        text, losses = saving.as_script(shell.workbench, os.path.dirname(resolved))
        replace_file(resolved, iter([text.encode(errors="backslashreplace")]))
    except (OSError, ValueError) as problem:
        raise Misuse(f"Cannot write `{path}`: {cause_of(problem)}.") from None
    names = shell.workbench.names
    count = sum(map(len, names.tables())) - (LAST_VALUE in names.globals)
    for remark in (*losses, f"Saved {counted(count, 'definition')} to `{path}`."):
        shell.front.note(remark)


@_command("reset", "", "Forget every definition and every answer")
def _reset(shell: Shell, _: str) -> None:
    shell.reset()
    shell.front.forget_answers()
    shell.front.note("The session is empty again.")


@_command("limits", "[NAME=VALUE…]", "Show what each evaluation may use, or change it")
def _limits(shell: Shell, operand: str) -> None:
    words = operand.replace("=", " ").split()
    names = [word.lstrip("-").replace("-", "_") for word in words[::2]]
    if len(words) % 2:
        raise Misuse("Give each limit a value.", "For example: `:limits max_time=5s`.")
    try:
        chosen = Limits(**dict(zip(names, words[1::2], strict=True)))
    except (TypeError, ValueError) as problem:
        raise Misuse(str(problem)) from None
    limits = shell.sandbox.settings.limits | chosen
    shell.reset_limits(limits)
    for name in names or LIMITS:
        amount, limit = getattr(limits, name), LIMITS[name]
        line = f"{name:<21}{limit.unit.show(amount) if amount else 'off':>9}  {limit.counts}"
        shell.say(shorten(line, shutil.get_terminal_size().columns))


@_command("permissions", "[forget]", "Show what is allowed, or forget your answers")
def _permissions(shell: Shell, operand: str) -> None:
    if operand not in ("", "forget"):
        raise Misuse("Write `:permissions` or `:permissions forget`.")
    if operand:
        shell.front.forget_answers()
    shell.say("\n".join(shell.front.permissions()))


@_command("dis", "FUNCTION|CODE", "Show its bytecode, without running it")
def _disassemble(shell: Shell, code: str) -> None:
    if function := manual.own_function(shell.workbench, code):
        _list_code(shell, function)
    elif change := _checked(shell, code):
        checked = change.checked
        own = [each for each in (*checked.defined, checked.main) if isinstance(each, Function)]
        with shell.workbench.installed(change) as initialisers:
            if initialisers is None:
                shell.front.show_diagnostics(shell.workbench.objections(change))
                return
            for each in own + [checked.body] * bool(checked.body.declaration.body.statements):
                _list_code(shell, each)


@_command("time", "CODE", "Evaluate it, and show its instructions and time")
def _time(shell: Shell, code: str) -> None:
    usage = shell.evaluate_text(code).usage
    if usage.instructions:
        shell.say(usage_text(usage))


@_command("debug", "[CODE]", "Step through it, or else through the last error")
def _debug(shell: Shell, code: str) -> None:
    if not shell.front.has_terminal:
        raise Misuse("The debugger needs a terminal.")
    rerun = _rerun_of(shell, code) if code else shell.last_failure
    if not code and not rerun:
        raise Misuse("No input has failed as it ran.", "To step through a call: `:debug f(1)`.")
    if rerun and rerun.failure and not rerun.failure.recording:
        hint = "`:debug CODE` runs code anew."
        raise Misuse("That input read more than `max_memory`, so its answers were not kept.", hint)
    if rerun:
        shell.front.debug(rerun.debugger)


def _rerun_of(shell: Shell, code: str) -> Rerun | None:
    """None if it cannot be run, which has been told."""
    prepared = shell.prepare(code)
    if not isinstance(prepared, tuple):
        return None
    change, arguments = prepared
    with shell.workbench.installed(change) as initialisers:
        if initialisers is not None:
            return Rerun(shell.sandbox, change, arguments)
    shell.front.show_diagnostics(shell.workbench.objections(change))
    return None


@_command("quit", "", "Leave")
def _quit(shell: Shell, _: str) -> None:
    shell.is_over = True


def _checked(shell: Shell, code: str) -> Change | None:
    main = shell.main if code == "main" else None
    change = mains.again(shell.workbench, main) if main else shell.workbench.check(code)
    shell.front.show_diagnostics(change.diagnostics)
    return None if any(each.severity == "error" for each in change.diagnostics) else change


def _list_code(shell: Shell, function: Function) -> None:
    image, shown = shell.workbench.image, 0
    code = image.code.functions[image.numbering.functions[function]]
    for pc, text in enumerate(instruction_texts(image.code, code)):
        if (line := code.map.location(pc).line) != shown:
            shell.say_code(f"// {shorten(code.map.source.line(line).strip(), 100)}")
        shell.say(f"{pc:04}  {text}")
        shown = line


def _path(operand: str) -> str:
    return os.path.expanduser(re.sub(r"""^(["'])(.+)\1$""", r"\2", operand))
