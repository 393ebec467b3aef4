"""The flags that would give a run the answers that a person has given at its prompts."""

import os
import shlex
from collections.abc import Iterable, Iterator

from nox.cli import flags
from nox.cli.options import Command, CommandLine, UsageError
from nox.cli.policy import allowing_flag, narrowest_option, policy_from
from nox.cli.prompt import Answered
from nox.cli.script_arguments import PAIR
from nox.permissions.consent import doubled, folder_of
from nox.permissions.requests import FileRequest, PermissionRequest, ResourceRequest
from nox.permissions.rules import Allow, Rule
from nox.syntax.diagnostics import shorten
from nox.syntax.visible import shell_word, visible
from nox.vm.limits import LIMITS

_RULES = Command("", "", {"": [*flags.RULES]})
_FOR_ANY_NAME = {"env.read": "--allow-env-all", "env.system": "--allow-sysinfo-all"}
_MOST_NAMED = 3


def repeating_text(answers: list[Answered], arguments: dict[str, str]) -> str:
    """A flag for a host or a tool allows every such request, though the answer was for one."""
    typed = {name: text for name, text in arguments.items() if visible(text) == text}
    unsaid = [f"the argument `{name}`" for name in arguments.keys() - typed.keys()]
    words = [f"{PAIR.short} {shell_word(f'{name}={text}')}" for name, text in typed.items()]
    requests = [each for each in answers if isinstance(each.request, PermissionRequest)]
    words += _permission_flags(requests, unsaid)
    words += _limit_flags(answers)
    words += [flags.NO_PROMPT.name] * (not all(each.is_yes for each in answers))
    lines = ["To give these answers again without being asked, add:", f"  {' '.join(words)}"]
    lines = lines if words else []
    if unsaid := list(dict.fromkeys(unsaid)):
        more = " and more" * (len(unsaid) > _MOST_NAMED)
        lines.append(f"No flag can repeat the answer to {', '.join(unsaid[:_MOST_NAMED])}{more}.")
    return "".join(f"{visible(line)}\n" for line in ["", *lines])


def _permission_flags(answers: list[Answered], unsaid: list[str]) -> Iterable[str]:
    rules: dict[str, Rule] = {}
    allowed: list[PermissionRequest] = []
    refused: list[PermissionRequest] = []
    for request, key, is_yes in answers:
        assert isinstance(request, PermissionRequest)
        (allowed if is_yes else refused).append(request)
        if not is_yes or (not key and any(rule.covers(request) for rule in rules.values())):
            continue
        if rule := _rule(flag := _allowing(request, key)):
            rules[flag] = rule
        else:
            unsaid.append(_named(request))
    for request in refused:
        if {type(rule) for rule in rules.values() if rule.covers(request)} != {Allow}:
            continue
        target = _allowing(request, "y").partition("=")[2]
        denial = _rule(flag := f"--deny-{request.family}={target}")
        if denial and not any(map(denial.covers, allowed)):
            rules[flag] = denial
        else:
            unsaid.append(_named(request))
    return rules


def _allowing(request: PermissionRequest, key: str) -> str:
    """Empty if no flag can name it."""
    resource = request.resource
    if key == "c" and request.family == "env" and request.capability in _FOR_ANY_NAME:
        return _FOR_ANY_NAME[request.capability]
    if isinstance(request, FileRequest) and key == "c":
        return f"{narrowest_option(request.capability).name}={os.sep}"
    if isinstance(request, FileRequest) and key == "d":
        resource = folder_of(request)
    return allowing_flag(request.capability, resource) or ""


def _rule(flag: str) -> Rule | None:
    """What a flag means, as it will be read."""
    line = CommandLine(_RULES, shlex.split(flag))
    try:
        list(line.operands())
        return next(iter(policy_from(line).rules), None)
    except UsageError:
        return None


def _limit_flags(answers: list[Answered]) -> Iterator[str]:
    raised = {
        request.kind: doubled(request)
        for request, _, is_yes in answers
        if is_yes and isinstance(request, ResourceRequest)
    }
    for kind, limit in raised.items():
        unit = LIMITS[kind].unit
        shown = unit.show(limit)
        yield f"{flags.limit_flag(kind)}={shown if unit.parse(shown) == limit else limit}"


def _named(request: PermissionRequest) -> str:
    return f"{request.capability} of {shorten(request.resource)}"
