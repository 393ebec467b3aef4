"""A JSON value to a line."""

import re
from typing import Any, cast

from nox.library.context import Context
from nox.library.errors import Fault, quoted
from nox.library.types import Value
from nox.library.values import sizes
from nox.library.values.building import CHUNK
from nox.library.values.json_parsing import parse_json
from nox.library.values.tally import Tally
from nox.library.values.walking import STEP_WORK

_LINE = re.compile(r"([^\r\n]*+)(?:\r\n|\r|\n|\Z)")


class _Gathering:
    """A context that adds its charges to a tally, since no script holds the values yet."""

    def __init__(self, context: Context, tally: Tally) -> None:
        self._context = context
        self.spend = context.spend
        self.allows_collection = context.allows_collection
        self.charge = tally.add

    def watch(self, value: Value, size: int, *, is_all_new: bool = False) -> Value:
        return value

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


def parse_lines(context: Context, text: str) -> list[Value]:
    values: list[Value] = []
    tally = Tally(context, sizes.ARRAY)
    gathering = cast(Context, _Gathering(context, tally))
    for number, found in enumerate(_LINE.finditer(text, text.startswith("\ufeff")), 1):
        length = found.end() - found.start()
        context.spend(4 * STEP_WORK + length)
        if length > CHUNK:
            context.make_room(length * sizes.width(text))
        line = found[1]
        if not line or line.isspace():
            continue
        context.check_collection(len(values) + 1, sizes.BARE_ELEMENT)
        tally.add(sizes.ELEMENT)
        try:
            values.append(parse_json(gathering, line))
        except Fault as fault:
            if fault.message.startswith(first := "Invalid JSON at line 1,"):
                column, _, cause = fault.message.removeprefix(first).partition(":")
                place = f"line {number},{column}, near {quoted(line)}"
                fault.message = f"Invalid JSON at {place}:{cause}"
            raise
    tally.charge()
    return values
