"""What a program can ask for, read from its call graph without running it."""

from collections.abc import Iterable, Iterator

from nox.analysis import problems
from nox.analysis.model import CheckedProgram, Function, Module, ResolvedCall, Variable
from nox.library.namespaces import http
from nox.library.registry import Effect, LibraryFunction, Registry
from nox.records import record
from nox.syntax import tree
from nox.syntax.diagnostics import shorten
from nox.syntax.source import Location

_MOST_PIECES = 100  # How much of an expression is followed in search of its text.
_LONGEST_PREFIX = 8192


@record
class KnownText:
    """What the source shows of a string: how it starts, and whether that is all of it."""

    prefix: str
    is_whole: bool


@record
class Use:
    """One call of a library function that the program can reach."""

    function: LibraryFunction
    location: Location
    capabilities: tuple[str, ...]
    resource: KnownText  # The path, URL or name, for a function that has capabilities.

    @property
    def after_redirect(self) -> tuple[str, ...]:
        """What else it can come to ask for: a redirect may turn any request but HEAD into a GET."""
        methods = {each for each in self.capabilities if each.startswith("http.")}
        return ("http.get",) if methods - {"http.head"} and "http.get" not in methods else ()


def library_uses(program: CheckedProgram) -> list[Use]:
    """In a file without `main`, every function counts as reachable."""
    entry = program.entry
    roots = [entry.main] if entry.main else list(entry.functions.values())
    order = {module.file.source: index for index, module in enumerate(program.modules)}
    uses = uses_from(roots, program.modules)
    return sorted(uses, key=lambda use: (order[use.location.source], use.location.span))


def uses_from(roots: list[Function], initialised: Iterable[Module] = ()) -> list[Use]:
    reached: set[Function] = set()
    uses = []

    def follow(pending: list[tuple[Module, list[ResolvedCall]]], *, is_early: bool) -> None:
        for module, calls in pending:
            for call in calls:
                if not isinstance(call.target, Function):
                    if call.target.effects:
                        uses.append(_use(module, call, call.target, is_early))
                elif call.target not in reached:
                    reached.add(call.target)
                    pending.append((call.target.module, call.target.calls))

    follow([(module, module.initialiser_calls) for module in initialised], is_early=True)
    later = [function for function in roots if function not in reached]
    reached.update(later)
    follow([(function.module, function.calls) for function in later], is_early=False)
    return uses


def _use(module: Module, call: ResolvedCall, function: LibraryFunction, is_early: bool) -> Use:
    """`is_early` is for a call that may be made while globals are still being initialised."""
    location = Location(module.file.source, call.node)
    capabilities, resource = function.capabilities, KnownText("", is_whole=False)
    if Effect.HOST in function.effects:  # A plugin's requests are told apart by capability alone.
        return Use(function, location, capabilities, resource)
    if function.implementation is http.request:
        method, resource = (_known_text(module, each, is_early) for each in call.arguments[:2])
        if method.is_whole:
            chosen = f"http.{method.prefix.upper().lower()}"  # As it is sent: a long s is an S.
            capabilities = tuple(each for each in capabilities if each == chosen)
    elif capabilities and call.arguments:
        resource = _known_text(module, call.arguments[0], is_early)
    return Use(function, location, capabilities, resource)


def _known_text(module: Module, node: tree.Expression, is_early: bool) -> KnownText:
    """Follows literals, templates, `+`, and variables that are never assigned again."""
    prefix = ""
    pending = [node]
    for _ in range(_MOST_PIECES):
        if not pending:
            return KnownText(prefix, is_whole=True)
        match tree.ungroup(pending.pop()):
            case tree.Literal(value=str() as text):
                prefix += text[: _LONGEST_PREFIX + 1]
                if len(prefix) > _LONGEST_PREFIX:
                    break
            case tree.Template(parts=parts):
                pending += reversed(parts[:_MOST_PIECES])
            case tree.Binary(operator="+") as joined:
                pending += [joined.right, joined.head]
            case tree.Name() as name if value := _only_value(module.symbols.get(name), is_early):
                pending.append(value)
            case _:
                break
    return KnownText(prefix, is_whole=False)


def _only_value(symbol: object, is_early: bool) -> tree.Expression | None:
    if not isinstance(symbol, Variable) or symbol.is_reassigned:
        return None
    declaration = symbol.declaration
    if is_early and symbol.kind == "global" and _may_be_read_unset(symbol):
        return None
    return declaration.value if isinstance(declaration, tree.Declaration) else None


def _may_be_read_unset(variable: Variable) -> bool:
    """A function that an earlier initialiser calls finds null there."""
    calls, end = variable.module.initialiser_calls, variable.declaration.end
    return len(calls) > _MOST_PIECES or any(
        isinstance(call.target, Function) and call.node.start < end for call in calls
    )


def check_permission_headers(program: CheckedProgram, library: Registry) -> None:
    """Warn where the `@tool:permission` headers and the code disagree."""
    if program.has_errors:
        return
    entry = program.entry
    reporters = {module.file.source: module.reporter for module in program.modules}
    known: set[str] = set()  # Only if it is needed, since there may be thousands of tools.
    first_uses: dict[str, Use] = {}
    for use in library_uses(program):
        for capability in use.capabilities:
            first_uses.setdefault(capability, use)
    declared = set()
    for header in entry.file.headers:
        if header.key != "permission":
            continue
        capability = header.value.replace(":", ".")
        declared.add(capability)
        if capability in first_uses:
            continue
        known = known or set(capabilities_of(library))
        if capability not in known:
            hint = f"The capabilities are {shorten(', '.join(sorted(known)), 1_000)}."
            entry.reporter.report(problems.UNKNOWN_PERMISSION, header, hint=hint, name=header.value)
        else:
            entry.reporter.report(problems.UNUSED_PERMISSION, header, fix="", capability=capability)
    for capability, use in first_uses.items():
        if declared.isdisjoint(use.capabilities):
            reporter = reporters[use.location.source]
            reporter.report(
                problems.UNDECLARED_PERMISSION, use.location.span, capability=capability
            )
            declared.update(use.capabilities)


def capabilities_of(library: Registry) -> Iterator[str]:
    for group in library.namespaces.values():
        for function in group.functions.values():
            yield from function.capabilities
