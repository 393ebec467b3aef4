"""What `nox run --profile` prints."""

from collections.abc import Callable

from nox.engine.costs import Cost, Costs
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import visible

_MOST_ROWS = 15
_LONGEST_LINE = 44

_Labels = Callable[[Cost], tuple[str, str]]  # A row's name, and a note after it.


def profile_report(costs: Costs) -> str:
    whole = _sum("", costs.functions)
    tables: list[tuple[str, list[Cost], _Labels]] = [
        ("function", costs.functions, _function_labels),
        ("line", costs.lines, _line_labels),
        ("library call", costs.library, _function_labels),
    ]
    return "".join(f"\n{_table(*each, whole)}" for each in tables if each[1])


def _function_labels(cost: Cost) -> tuple[str, str]:
    return cost.name, cost.start.file if cost.start else ""


def _line_labels(cost: Cost) -> tuple[str, str]:
    if start := cost.start:
        return f"{start.file}:{start.line}", start.source.line(start.line).strip()
    return cost.name, ""


def _table(heading: str, costs: list[Cost], labels: _Labels, whole: Cost) -> str:
    """By the larger of the two shares, so that neither a long wait nor a hot loop is left out."""

    def shares(cost: Cost) -> tuple[float, float]:
        time = cost.nanoseconds / (whole.nanoseconds or 1)
        return cost.instructions / (whole.instructions or 1), time

    rows = sorted(costs, key=lambda each: -max(shares(each)))
    if rest := rows[_MOST_ROWS:]:
        rows[_MOST_ROWS:] = [_sum(f"({len(rest)} more)", rest)]
    names = [visible(shorten(labels(each)[0])) for each in rows]
    width = max(map(len, names))
    table = [f"instructions   share     time ms   share  {heading}"]
    for cost, name in zip(rows, names, strict=True):
        of_instructions, of_time = shares(cost)
        figures = f"{cost.instructions:>12,}  {of_instructions:>6.1%}"
        figures += f"  {cost.nanoseconds / 1e6:>10,.2f}  {of_time:>6.1%}"
        note = visible(shorten(labels(cost)[1], _LONGEST_LINE))
        table.append(f"{figures}  {name:<{width}}  {note}".rstrip())
    return "\n".join(table) + "\n"


def _sum(name: str, costs: list[Cost]) -> Cost:
    instructions = sum(each.instructions for each in costs)
    return Cost(name, None, instructions, sum(each.nanoseconds for each in costs))
