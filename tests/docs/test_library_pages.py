"""Writes the library's reference page, the primer's list of it and the skill, from the registry."""

from collections import defaultdict
from textwrap import fill

from nox.analysis.signatures import signature
from nox.host.primer import skill
from nox.library import STANDARD_LIBRARY
from nox.library.registry import REQUIRED, Lambda
from tests.support.processes import ROOT
from tests.support.snapshots import assert_matches

GROUPS = [*STANDARD_LIBRARY.receivers.values(), *STANDARD_LIBRARY.namespaces.values()]
LIST_HEADING = "## The whole library\n"
LIST_KEY = "Each type is the result of the calls after it. What is in brackets is optional.\n"

INTRODUCTION = """\
# The library

<!-- Generated from nox/library/namespaces by `make snapshots`. -->

Everything here is available without an import. Null as a receiver, or where a string or an array is
needed, is a `NullAccessError`, unless the entry says what null means. An argument of type `json`
may be a value of any type. Every function checks the size of its result before it builds it, and
stops when [a limit](limits.md) trips.

⊕ marks an addition to the original library. A program's own function or variable of the same name
hides it, so an addition never breaks a program. [Reading files](files.md) has more on encodings
and on CSV.
"""


def title(group):
    return f"{group.name} methods" if group.receiver else group.name


def row(function):
    mark = " ⊕" * (function.is_added and not function.owner.is_added)
    capabilities = ", ".join(f"`{name}`" for name in function.capabilities)
    asks = f" Asks for {'one of ' * (',' in capabilities)}{capabilities}." * bool(capabilities)
    return f"| `{signature(function)}`{mark} | {function.documentation}{asks} |\n"


def section(group):
    summary = ("⊕ " * group.is_added + group.documentation).strip()
    heading = f"\n## {title(group)}\n\n" + (fill(summary, 100) + "\n\n") * bool(summary)
    return heading + "| Function | Meaning |\n|---|---|\n" + "".join(map(row, group.declared))


def brief_parameter(parameter):
    name = str(parameter.type) if isinstance(parameter.type, Lambda) else parameter.name
    if parameter.default is REQUIRED:
        return name
    is_shown = parameter.default_text and not isinstance(parameter.type, Lambda)
    return f"[{name}={parameter.default_text}]" if is_shown else f"[{name}]"


def brief_list(group):
    by_result = defaultdict(list)
    for function in group.declared:
        parameters = ", ".join(map(brief_parameter, function.parameters))
        by_result[str(function.result)].append(f"{function.name}({parameters})")
    parts = (f"{result} `{' '.join(calls)}`" for result, calls in by_result.items())
    return f"- **{title(group)}**: {'; '.join(parts)}\n"


def test_snapshot_of_the_reference_page():
    links = (
        f"[{title(each)}](#{title(each).lower().replace(' ', '-').replace('.', '')})"
        for each in GROUPS
    )
    contents = "\n" + " ·\n".join(links) + "\n"

    assert_matches(
        ROOT / "docs/library.md", INTRODUCTION + contents + "".join(map(section, GROUPS))
    )


def test_snapshot_of_the_primers_list():
    path = ROOT / "nox/primer.md"
    prose, _ = path.read_text(encoding="utf-8").split(LIST_HEADING)

    assert_matches(path, f"{prose}{LIST_HEADING}\n{LIST_KEY}\n{''.join(map(brief_list, GROUPS))}")


def test_snapshot_of_the_skill():
    assert_matches(ROOT / "nox/skills/nox/SKILL.md", skill())
