"""What `nox run --profile` prints."""

from nox.engine.profile import Costs
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_MOST_ROWS = 15
_LONGEST_LINE = 60


def profile_report(costs: Costs) -> str:
    functions = [(count, name, file) for name, file, count in costs.functions]
    lines = [
        (count, f"{start.file}:{start.line}", start.source.line(start.line).strip())
        for start, count in costs.lines
    ]
    return f"\n{_table('function', functions)}\n{_table('line', lines)}" if lines else ""


def _table(heading: str, rows: list[tuple[int, str, str]]) -> str:
    total = sum(row[0] for row in rows) or 1
    shown, rest = rows[:_MOST_ROWS], rows[_MOST_ROWS:]
    if rest:
        shown.append((sum(row[0] for row in rest), f"({len(rest)} more)", ""))
    names = [visible(shorten(row[1])) for row in shown]
    width = max(map(len, names), default=0)
    table = [f"instructions   share  {heading}"]
    for (count, _, note), name in zip(shown, names, strict=True):
        text = visible(shorten(note, _LONGEST_LINE))
        table.append(f"{count:>12,}  {count / total:>6.1%}  {name:<{width}}  {text}".rstrip())
    return "\n".join(table) + "\n"
