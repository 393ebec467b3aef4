"""What a person types at a stop: its value, where that is kept, and how the text could go on."""

import time
from collections.abc import Callable

from nox.analysis.completion import Completions, Scene, complete
from nox.analysis.snippets import LAST_VALUE
from nox.bytecode.code import FunctionCode
from nox.bytecode.generator import numbering_of
from nox.debug.addresses import Address, Global
from nox.debug.inspection import Item, StackFrame
from nox.debug.timeline import Timeline
from nox.engine.evaluation import BUDGET, parsed
from nox.library.types import MapType, Type, Value
from nox.syntax import tree
from nox.syntax.parser.snippets import parse_snippet
from nox.syntax.source import Source
from nox.vm.frames import Frame

_LONGEST_COMPLETED = 10_000


def time_of_day() -> int:
    return time.time_ns() // 1_000_000


def value_in(timeline: Timeline, text: str, frame: Frame) -> tuple[Type, Value]:
    return timeline.evaluator.evaluate(text, frame, timeline.machine.globals, time_of_day())


def globals_of(timeline: Timeline, source: Source) -> list[Item]:
    """Those that code in this source can name."""
    checked, values = timeline.sandbox.engine.program.checked, timeline.machine.globals
    module = next(each for each in checked.modules if each.file.source is source)
    numbers = numbering_of(checked).globals
    return [
        Item(name, each.type, values[numbers[each]], Address(Global(numbers[each])), name)
        for name, each in module.globals.items()
        if name.isidentifier()
    ]


def as_item(timeline: Timeline, text: str, frame: StackFrame, type_: Type, value: Value) -> Item:
    """With an address, if the text is just a variable, a field or an element."""
    statements = parsed(text, takes_statements=True).statements
    if len(statements) != 1 or not isinstance(statements[0], tree.Evaluation):
        return Item(text, type_, value)
    variables = globals_of(timeline, frame.code.map.source) + frame.variables()

    def index(node: tree.Expression) -> Value:
        return value_in(timeline, text[node.start : node.end], frame.frame)[1]

    found = _located(statements[0].expression, {each.expression: each for each in variables}, index)
    return Item(text, type_, value, *((found.address, found.expression) if found else ()))


def _located(
    node: tree.Expression, variables: dict[str, Item], index: Callable[[tree.Expression], Value]
) -> Item | None:
    links: list[tree.Member | tree.Index] = []
    while isinstance(node := tree.ungroup(node), tree.Member | tree.Index):
        links.append(node)
        node = node.head
    found = variables.get(node.text) if isinstance(node, tree.Name) else None
    for link in reversed(links):
        if found is None or type(found.value) not in (list, dict):
            return None
        key = link.name.text if isinstance(link, tree.Member) else index(link.index)
        found = found.member(str(key) if isinstance(found.type, MapType) else key)
    return found


def completions(
    timeline: Timeline, text: str, offset: int, code: FunctionCode, pc: int
) -> Completions:
    """Those that start as the word before `offset` does. Case counts, unless then none would."""
    evaluator = timeline.evaluator

    def scene(draft: str) -> Scene:
        snippet = parse_snippet(Source("", draft), BUDGET.max_ast_depth)
        checked, _ = evaluator.check(snippet, code, pc)
        checked.names.globals.pop(LAST_VALUE, None)
        return Scene(checked.modules, checked.names, evaluator.library)

    if len(text) > _LONGEST_COMPLETED:
        return Completions(offset, [])
    start, found = complete(text, offset, scene, is_snippet=True)
    typed = text[start:offset]
    fitting = [each for each in found if each.name.startswith(typed)]
    return Completions(
        start, fitting or [each for each in found if each.name.lower().startswith(typed.lower())]
    )
