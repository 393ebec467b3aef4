"""From flags to a policy, and from a request or a refusal back to the flag that would allow it."""

import os
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

from nox.cli import flags
from nox.cli.options import CommandLine, Option, UsageError
from nox.permissions.answers import FileGrant, Grant, HttpGrant
from nox.permissions.hosts import HostPattern
from nox.permissions.paths import display_path
from nox.permissions.policy import Policy, combined
from nox.permissions.requests import HttpRequest
from nox.permissions.rules import Allow, Deny
from nox.syntax.visible import shell_word, visible


def policy_from(line: CommandLine) -> Policy:
    try:
        files = [Policy.load(path) for path in line.all(flags.POLICY_FILE.name)]
    except ValueError as problem:
        raise UsageError(str(problem)) from None
    return combined([*files, Policy(_rules(line), restrictions=_restrictions(line))])


def _rules(line: CommandLine) -> Iterator[Allow | Deny]:
    for option, capabilities in flags.RULES.items():
        kind = Deny if option.name.startswith("--deny") else Allow
        is_path = option.placeholder == "PATH"
        for target in line.all(option.name) if is_path else line.items(option.name):
            try:
                if capabilities == ("plugin",) and (":" in target) != (":" in option.placeholder):
                    raise ValueError(f"`{target}` is not of the form {option.placeholder}")
                yield kind(capabilities, target if option.placeholder else None)
            except ValueError as problem:
                raise _bad_value(option, problem) from None


def _restrictions(line: CommandLine) -> Iterator[Grant]:
    for option, constraint in flags.RESTRICTIONS.items():
        # Each cap binds, so that a later flag cannot loosen an earlier one.
        values: list[Any] = [value or True for value in line.all(option.name)]
        if values and option.placeholder.endswith("…"):
            values = [line.items(option.name)]
        grant = (
            FileGrant if constraint in {field.name for field in fields(FileGrant)} else HttpGrant
        )
        try:
            yield from (grant(**{constraint: value}) for value in values)
        except ValueError as problem:
            raise UsageError(str(problem).replace(constraint, option.name, 1)) from None


def _bad_value(option: Option, problem: ValueError) -> UsageError:
    return UsageError(f"`{option.name}` is not valid: {str(problem).removesuffix('.')}.")


def allowing_flag(capability: str, resource: str) -> str | None:
    """The narrowest flag that allows a request, quoted for a shell."""
    family = capability.partition(".")[0]
    if resource.replace(":", ".", 1) == capability:  # A server may well be called `file`.
        family = capability = "plugin"
    if not resource or (
        family in ("env", "plugin") and resource != resource.replace(",", "").strip()
    ):
        return None  # It would be read as a list, and so allow names that were not asked for.
    if visible(resource) != resource:
        return None  # What a terminal shows of it would name something else.
    if family == "file":
        resource = display_path(resource)
        resource = os.path.join(os.curdir, resource) if resource.startswith("~") else resource
    elif family == "http":
        request = HttpRequest(resource)
        resource = str(HostPattern(request.host, request.parsed.port))
    return f"{narrowest_option(capability).name}={shell_word(resource)}"


def narrowest_option(capability: str) -> Option:
    rules = [(option, covered) for option, covered in flags.RULES.items() if option.placeholder]
    names = (capability, capability.partition(".")[0], "plugin")
    return next(option for name in names for option, covered in rules if name in covered)


def advice(details: dict[str, Any]) -> str | None:
    """What would get past a SecurityError. It is never a flag that is in force already."""
    cause = details.get("cause")
    restriction = next(
        (option for option, name in flags.RESTRICTIONS.items() if name == cause), None
    )
    if restriction:
        change = "Widen" if restriction.placeholder else "Leave out"
        return f"{change} `{restriction.name}`, or `{cause}` if a policy file sets it."
    if cause in ("not_allowed", "expired", "used_up"):
        flag = allowing_flag(details["capability"], details["resource"])
        return flag and f"To allow it, run with {flag}"
    if cause == "private_address":
        address = shell_word(details["address"])
        return f"If that is intended, allow the address too: --allow-http={address}"
    if cause == "deny_rule":
        return (
            "A denial wins over every flag. The policy file, the audit log, and the file and"
            " secrets of `--tools` are always protected."
        )
    return None
