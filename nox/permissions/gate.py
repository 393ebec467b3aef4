"""The permission bridge of one run: every request passes here, and is approved or refused."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from nox.permissions.answers import Decided, Denied, Grant, Granted, HttpGrant
from nox.permissions.approval import Approval
from nox.permissions.audit import AuditLog
from nox.permissions.constraints import Objection, breach, resolved_for
from nox.permissions.hosts import Address, HostPattern, as_address, is_public
from nox.permissions.policy import Policy
from nox.permissions.requests import SCHEMES, FileRequest, HttpRequest, PermissionRequest
from nox.permissions.rules import Allow, Deny
from nox.syntax.source import Location
from nox.tasks import Task

_Request = TypeVar("_Request", bound=PermissionRequest)


class Gate:
    def __init__(
        self,
        policy: Policy | None,
        log: AuditLog | None,
        ask: Callable[[PermissionRequest], Task[Decided]],
        note: Callable[[dict[str, object]], None],
        uses: dict[str, int],
        locate: Callable[[], Location | None],
        protections: Iterable[Deny] = (),
    ) -> None:
        """Each decision is told to `note`. `uses` counts what each rule has allowed so far."""
        self.locate = locate  # Where in its source the script stands.
        self._policy = policy or Policy()
        self._log = log
        self._ask = ask
        self._note = note
        self._uses = uses
        self._denials = [rule for rule in self._policy.rules if isinstance(rule, Deny)]
        self._denials += [
            *protections,
            *self._policy._protections,
            *([log.protection] if log else []),
        ]

    def approve(
        self,
        request: _Request,
        as_written: str,
        *,
        is_harmless: bool = False,
        must_ask: bool = False,
    ) -> Task[Approval[_Request]]:
        """Raises the SecurityError of a refusal, which names the resource only `as_written`.

        One that `is_harmless` needs no answer, unless a rule has something to say about it.
        With `must_ask`, no rule allows it.
        """
        approval = Approval(request, as_written, self._count_use)
        objection, decided_by = self._ruled_out(request)
        if objection is None:
            objection, decided_by = yield from self._decide(approval, is_harmless, must_ask)
        if self._log and not self._log.permission(
            request, approval.request, objection and objection.reason, decided_by
        ):
            objection = objection or Objection("audit_log", "the audit log cannot be written")
        asked = {"capability": request.capability, "resource": request.resource}
        self._note(asked | {"refusal": objection and objection.reason, "by": decided_by})
        if objection:
            raise approval.refusal(objection, request)
        for rule in approval.rules[:1]:
            self._count_use(rule, 1)
        approval.binding += [
            each for each in self._policy.restrictions if each.family == request.family
        ]
        return approval

    def bars_address(self, approval: Approval[HttpRequest], address: Address) -> Objection | None:
        """Why an approved request may not go to an address that its host resolves to."""
        request = approval.request
        rules = [
            rule for rule in self._policy.rules if rule.concerns(request) and not rule.has_expired
        ]
        naming = [rule for rule in rules if rule.host and rule.host.names(address, request.port)]
        if any(isinstance(rule, Deny) for rule in naming):
            return Objection("deny_rule", "a rule denies the address that its host resolves to")
        is_named = any(isinstance(rule, Allow) and not self._lapse(rule) for rule in naming)
        if is_public(address) or as_address(request.host) or is_named:
            return None

        def reaches(rule: Allow | None) -> bool:
            grants = [rule and rule.constraints, *approval.binding]
            lists = [grant.allowed_domains for grant in grants if isinstance(grant, HttpGrant)]
            patterns = [HostPattern.parse(domain) for each in lists for domain in each or ()]
            patterns += [rule.host] if rule and rule.host else []
            return not patterns or any(pattern.names(address, request.port) for pattern in patterns)

        if approval.narrow(reaches) if approval.rules else reaches(None):
            return None
        return Objection("private_address", "its host resolves to a loopback or private address")

    def _ruled_out(self, request: PermissionRequest) -> tuple[Objection | None, str]:
        """What no answer could allow, so that nobody is asked in vain."""
        if isinstance(request, HttpRequest) and request.parsed.scheme not in SCHEMES:
            return Objection("scheme", "only http and https URLs are allowed"), "sandbox"
        for rule in self._denials:
            if rule.covers(request) and not rule.has_expired:
                return Objection("deny_rule", "a rule denies it"), f"rule: {rule}"
        breaches = (breach(restriction, request) for restriction in self._policy.restrictions)
        return next(filter(None, breaches), None), "restriction"

    def _decide(
        self, approval: Approval[Any], is_harmless: bool, must_ask: bool
    ) -> Task[tuple[Objection | None, str]]:
        request = approval.request
        rules = () if must_ask else self._policy.rules
        covering = [rule for rule in rules if isinstance(rule, Allow) and rule.covers(request)]
        if len(covering) > 1:
            covering.sort(key=_precedence)
        if usable := [rule for rule in covering if not self._lapse(rule)]:
            return self._apply_rules(approval, usable)
        if is_harmless and not covering:
            return None, "read-only hint"
        decided = yield from self._ask(request)
        answer = decided.answer
        if isinstance(answer, Granted):
            return None, decided.by
        if isinstance(answer, Grant) and answer.family == request.family:
            approval.binding.append(answer)
            approval.request, objection = self._under(answer, request)
            return objection, decided.by
        if covering and decided.by == "default":
            return self._lapse(covering[0]), decided.by
        wrong = (
            f"the host answered with {type(answer).__name__}, which is no {request.family} grant"
        )
        reason = str(answer.reason) if isinstance(answer, Denied) else wrong
        return Objection("not_allowed", reason or Denied().reason), decided.by

    def _apply_rules(
        self, approval: Approval[Any], usable: list[Allow]
    ) -> tuple[Objection | None, str]:
        if len(usable) == 1 and usable[0].constraints is None:
            approval.rules = usable
            return None, f"rule: {usable[0]}"
        outcomes = {rule: self._under(rule.constraints, approval.request) for rule in usable}
        fitting = [rule for rule in usable if outcomes[rule][1] is None]
        first = (fitting or usable)[0]
        approval.request, objection = outcomes[first]
        # A rule with `uses` is spared while one without will do.
        alike = (rule for rule in fitting if outcomes[rule][0] == approval.request)
        approval.rules = sorted(alike, key=lambda rule: rule.uses is not None)
        return objection, f"rule: {next(iter(approval.rules), first)}"

    def _count_use(self, rule: Allow, change: int) -> None:
        if rule.uses:
            name = self._name(rule)
            self._uses[name] = self._uses.get(name, 0) + change

    def _lapse(self, rule: Allow) -> Objection | None:
        if rule.has_expired:
            return Objection("expired", "the rule that allowed it has expired")
        if rule.uses is not None and self._uses.get(self._name(rule), 0) >= rule.uses:
            return Objection("used_up", "the rule that allowed it has been used up")
        return None

    def _name(self, rule: Allow) -> str:
        """The same in another process, whatever other rules the policy has gained."""
        alike = [each for each in self._policy.rules if str(each) == str(rule)]
        return f"{rule} #{alike.index(rule) + 1}"

    def _under(self, grant: Grant | None, request: _Request) -> tuple[_Request, Objection | None]:
        """The request as a grant would have it carried out, and what then stands in its way."""
        if (path := getattr(grant, "rewritten_path", None)) and isinstance(request, FileRequest):
            request = replace(request, path=resolved_for(type(request), path))
            if objection := self._ruled_out(request)[0]:
                return request, objection
        return request, breach(grant, request) if grant else None


def _precedence(rule: Allow) -> tuple[object, ...]:
    """The narrowest first. Nothing here depends on the order in which the rules were written."""
    place = rule._place.resolved if rule._place else rule.target
    return (
        -len(place or ""),
        not getattr(rule.constraints, "rewritten_path", None),
        not rule.capabilities.isdisjoint(("*", rule.family)),
        len(rule.capabilities),
        f"{rule} {rule.constraints} {rule.uses} {rule.expires}",
    )
