"""Evaluates a session's inputs. The public `Session` and the REPL are both thin covers on it."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from nox.analysis.completion import Scene
from nox.analysis.loading import SourceFile
from nox.analysis.model import Definition, Function, Variable
from nox.analysis.snippets import LAST_VALUE, CheckedSnippet, Names
from nox.bytecode.expressions import Numbering
from nox.engine.arguments import Arguments, bind_arguments
from nox.engine.bundle import Bundle
from nox.engine.ending import Ending, Success
from nox.engine.execution import Execution, Options
from nox.engine.objections import forbidden_calls
from nox.engine.plugins import library_with
from nox.engine.program import Compiled, CompileError
from nox.engine.session.definitions import Change, Definitions
from nox.engine.session.image import Image
from nox.engine.values import Copier, unmetered
from nox.library.errors import Fault
from nox.library.types import Type, Value
from nox.library.values.casting import mismatch
from nox.library.values.sizes import utf8_length
from nox.syntax.diagnostics import Diagnostic
from nox.syntax.parser.snippets import Snippet, parse_snippet
from nox.syntax.problems import SOURCE_TOO_LARGE
from nox.syntax.recursion import with_room
from nox.syntax.source import Source, Span
from nox.vm.events import Finished
from nox.vm.limits import Limits
from nox.vm.linking import Counting
from nox.vm.meter import Surroundings
from nox.vm.snapshots import copy_values

_NOT_REACHED: Value = object()  # A `return` or a guard's handler can end an input early.


class Workbench(Execution):
    """Each input is installed, begun, advanced to its end and concluded."""

    def __init__(self, bundle: Bundle, options: Options, surroundings: Surroundings) -> None:
        """The bundle's script is empty. An input imports as if it stood in that one's place."""
        origin = bundle.origin
        options.mode = "interpreted"  # The compiled tier relies on seeing the whole program.
        super().__init__(bundle, options, surroundings)
        self.definitions = Definitions(library_with(bundle.plugins), origin.loader)
        machine = self.machine
        self.image = Image(self.program.code, machine.routines, machine.globals, Numbering({}, {}))
        self.echo: tuple[Type, Value] | None = None  # Of the last input. It is no copy.
        self._key = origin.entry.key
        self._inputs = 0
        self._had_tripped = False
        self._pending: tuple[Change, list[int]] | None = None  # With its initialisers.
        self._undoing = ExitStack()

    @property
    def names(self) -> Names:
        return self.definitions.names

    @property
    def next_name(self) -> str:
        return f"<input {self._inputs + 1}>"

    def reset_limits(self, limits: Limits) -> None:
        old, self.options.limits = self.options.limits, limits
        self.meter.reset(limits)
        self.machine.tripped, self.machine.most_callers = None, 0
        if Counting.under(limits) != Counting.under(old):
            self._put_away()
            program = self.program
            self.program = Compiled(program.checked, program.code, program.plugins)
            self.machine.routines = self.image.routines = self.program.routines(limits)

    def check(self, text: str, source_file: SourceFile | None = None) -> Change:
        """What an input means and would define, without running it or changing anything."""
        name = source_file.name if source_file else self.next_name
        limits = self.options.limits
        is_too_large = 0 < limits.max_source_size < utf8_length(text)
        source = Source(name, "" if is_too_large else text.removeprefix("\ufeff"))
        snippet = parse_snippet(source, limits.max_ast_depth)
        if is_too_large:
            snippet.reporter.report(SOURCE_TOO_LARGE, Span(0, 0), limit=limits.max_source_size)
        return self.consider(snippet, source_file.key if source_file else None)

    def consider(self, snippet: Snippet, key: str | None = None) -> Change:
        """As `check`, for what is parsed already."""
        self._put_away()
        return self.definitions.consider(snippet, key or self._key, self.options.limits, self._fits)

    def scene(self, text: str) -> Scene:
        """For completion: unlike `check`, it reads no import and checks no dependant again."""
        snippet, library = parse_snippet(Source("", text)), self.definitions.library
        hidden = [each for each in self.names.redefined_by(snippet) if type(each) is not Variable]
        checked = with_room(lambda: CheckedSnippet(snippet, self.names.without(hidden), library))
        if checked.echo:  # This text's own value does not exist yet.
            del checked.names.globals[LAST_VALUE]
            checked.names.globals = self.names.globals | checked.names.globals
        return Scene(checked.modules, checked.names, library)

    def take(self, text: str) -> None:
        """For a host: check and install it, with a final expression as its result."""
        change = self.check(text)
        if not change.checked.main:
            change.checked.return_echo()
        self.install(change)

    def install(self, change: Change) -> None:
        """What `check` has just given. Raises `CompileError`."""
        self._inputs += 1
        initialisers = self._undoing.enter_context(self.installed(change))
        if initialisers is None:
            self._put_away()
            raise CompileError(self.objections(change))
        self._pending, self.echo = (change, initialisers), None

    def begin(self, arguments: Arguments | None) -> None:
        """Make the installed input ready to run. Its `main` is run only if there are arguments."""
        assert self._pending is not None
        (change, initialisers), numbers = self._pending, self.image.numbering.functions
        calls: list[tuple[int, dict[int, Value]]] = [
            (number, {}) for number in (*initialisers, numbers[change.checked.body])
        ]
        if arguments and (main := change.checked.main):
            copier = Copier(self.meter, self.meter.limits["max_memory"])
            calls.append((numbers[main], bind_arguments(main, arguments, copier)))
        self._had_tripped = self.has_tripped
        for call in calls:
            self.machine.queue_call(*call)

    def ending(self) -> Ending | None:
        ending = super().ending()
        if isinstance(ending, Success):
            ending.value = copy_values([ending.value])[0][0]  # The session may hold it too.
            ending.tripped = None if self._had_tripped else ending.tripped
        return ending

    def conclude(self) -> None:
        """Keep what the input has defined, if it ran to its end."""
        if self._pending and isinstance(self.machine.outcome, Finished):
            self._commit(self._pending[0])
        self._put_away()

    def objections(self, change: Change) -> list[Diagnostic]:
        """Why an input could not be installed."""
        return change.diagnostics + self._forbidden(change)

    @contextmanager
    def installed(self, change: Change) -> Iterator[list[int] | None]:
        """While in here the image has the input's code. Only what is committed stays in it."""
        checked = change.checked
        added: list[Definition] = [*checked.defined, *checked.renewed.values(), checked.body]
        added += filter(None, [checked.main, checked.echo])
        imported: list[Definition] = []
        for module in change.new_modules:
            imported += [*module.globals.values(), *module.functions.values()]
        earlier = [*change.replaced, *change.dropped, *checked.renewed]
        last_value = self.names.globals.get(LAST_VALUE)
        try:
            yield self._install(change, added + imported)
        finally:
            is_committed = self.names is checked.names
            for each in (*added, *earlier, last_value, *(() if is_committed else imported)):
                if each and each not in self.names:
                    self.image.remove(each)

    def _install(self, change: Change, added: list[Definition]) -> list[int] | None:
        """Gives the initialisers to run, or None if the input has errors."""
        if any(each.severity == "error" for each in change.diagnostics) or self._forbidden(change):
            return None
        image = self.image
        for variable in added:
            if isinstance(variable, Variable):
                image.add_variable(variable)
        for earlier, variable in self._successions(change):
            image.set_value(variable, image.value(earlier))
        if change.checked.echo:
            image.set_value(change.checked.echo, _NOT_REACHED)
        functions = [each for each in added if isinstance(each, Function)]
        modules = [module for module in change.new_modules if module.globals]
        return image.add_functions(functions, modules, Counting.under(self.options.limits))

    def _successions(self, change: Change) -> Iterator[tuple[Variable, Variable]]:
        for earlier, renewed in change.checked.renewed.items():
            if isinstance(earlier, Variable) and isinstance(renewed, Variable):
                yield earlier, renewed
        # Until its new declaration has run, a function finds the old value there.
        for variable in change.checked.defined:
            old = self.names.globals.get(variable.name)
            if isinstance(variable, Variable) and old and old.type is variable.type:
                yield old, variable

    def _forbidden(self, change: Change) -> list[Diagnostic]:
        modules = change.new_modules + change.checked.modules
        return forbidden_calls(modules, self.options.forbidden_effects)

    def _commit(self, change: Change) -> None:
        self.definitions.commit(change)
        echo = change.checked.echo
        if echo and self.image.value(echo) is _NOT_REACHED:
            del self.names.globals[LAST_VALUE]
        elif echo:
            self.echo = echo.type, self.image.value(echo)

    def _put_away(self) -> None:
        """Also for an input that its host never saw to the end."""
        self._pending = None
        self._undoing.close()
        self.machine.clear_stack()

    def _fits(self, variable: Variable, type_: Type) -> bool:
        try:
            return mismatch(unmetered(), self.image.value(variable), type_) is None
        except Fault:  # It is cyclic.
            return False
