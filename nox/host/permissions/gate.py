"""The permission bridge of one run: every request passes here, and is approved or refused."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Generic, TypeVar

from nox.host.needs import AskPermission, Task
from nox.host.permissions.answers import Decided, Denied, FileGrant, Grant, Granted, HttpGrant
from nox.host.permissions.audit import AuditLog
from nox.host.permissions.constraints import Objection, breach, resolved_for
from nox.host.permissions.hosts import Address, HostPattern, as_address, is_public
from nox.host.permissions.policy import Allow, Deny, Policy
from nox.host.permissions.requests import SCHEMES, FileRequest, HttpRequest, PermissionRequest
from nox.library.errors import ErrorType, Fault, quoted
from nox.records import record

_Request = TypeVar("_Request", bound=PermissionRequest)


@record
class Approval(Generic[_Request]):
    request: _Request  # As it is to be carried out, so with any path rewritten.
    as_written: str
    grants: list[Grant]  # All of them bind.
    rule: Allow | None

    def least(self, constraint: str) -> int | None:
        amounts = [getattr(grant, constraint, None) for grant in self.grants]
        return min((amount for amount in amounts if amount is not None), default=None)

    def refusal(self, objection: Objection) -> Fault:
        return _refusal(self.request, self.as_written, objection)


class Gate:
    def __init__(
        self,
        policy: Policy | None,
        log: AuditLog | None,
        ask: Callable[[AskPermission], Task[Decided]],
        note: Callable[[dict[str, object]], None],
        uses: dict[str, int],
    ) -> None:
        """Each decision is told to `note`. `uses` counts what each rule has allowed so far."""
        self._policy = policy or Policy()
        self._log = log
        self._ask = ask
        self._note = note
        self._uses = uses

    def approve(self, request: _Request, as_written: str) -> Task[Approval[_Request]]:
        """Raises the SecurityError of a refusal, which names the resource only `as_written`."""
        approval = Approval(request, as_written, [], None)
        objection, decided_by = self._ruled_out(request)
        if objection is None:
            objection, decided_by = yield from self._decide(approval)
        if self._log and not self._log.permission(
            request, approval.request, objection and objection.reason, decided_by
        ):
            objection = objection or Objection("audit_log", "the audit log cannot be written")
        asked = {"capability": request.capability, "resource": request.resource}
        self._note(asked | {"refusal": objection and objection.reason, "by": decided_by})
        if objection:
            raise _refusal(request, as_written, objection)
        if approval.rule and approval.rule.uses:
            name = self._name(approval.rule)
            self._uses[name] = self._uses.get(name, 0) + 1
        approval.grants += [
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
        grants = [grant for grant in approval.grants if isinstance(grant, HttpGrant)]
        lists = [grant.allowed_domains for grant in grants if grant.allowed_domains is not None]
        patterns = [HostPattern.parse(domain) for domains in lists for domain in domains]
        patterns += [approval.rule.host] if approval.rule and approval.rule.host else []
        if not patterns or any(pattern.names(address, request.port) for pattern in patterns):
            return None
        return Objection("private_address", "its host resolves to a loopback or private address")

    def _ruled_out(self, request: PermissionRequest) -> tuple[Objection | None, str]:
        """What no answer could allow, so that nobody is asked in vain."""
        if isinstance(request, HttpRequest) and request.parsed.scheme not in SCHEMES:
            return Objection("scheme", "only http and https URLs are allowed"), "sandbox"
        for rule in self._policy.rules:
            if isinstance(rule, Deny) and rule.covers(request) and not rule.has_expired:
                return Objection("deny_rule", "a rule denies it"), f"rule: {rule}"
        breaches = (breach(restriction, request) for restriction in self._policy.restrictions)
        return next(filter(None, breaches), None), "restriction"

    def _decide(self, approval: Approval[Any]) -> Task[tuple[Objection | None, str]]:
        request = approval.request
        covering = [
            rule for rule in self._policy.rules if isinstance(rule, Allow) and rule.covers(request)
        ]
        usable = [rule for rule in covering if not self._lapse(rule)]
        fitting = [
            rule
            for rule in usable
            if not self._apply(Approval(request, "", [], rule), rule.constraints)
        ]
        if usable:
            rule = approval.rule = (fitting or usable)[0]
            return self._apply(approval, rule.constraints), f"rule: {rule}"
        decided = yield from self._ask(AskPermission(request))
        answer = decided.answer
        if isinstance(answer, Granted):
            return None, decided.by
        if isinstance(answer, Grant) and answer.family == request.family:
            return self._apply(approval, answer), decided.by
        if covering and decided.by == "default":
            return self._lapse(covering[0]), decided.by
        wrong = (
            f"the host answered with {type(answer).__name__}, which is no {request.family} grant"
        )
        reason = str(answer.reason) if isinstance(answer, Denied) else wrong
        return Objection("not_allowed", reason or Denied().reason), decided.by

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

    def _apply(self, approval: Approval[Any], grant: Grant | None) -> Objection | None:
        if grant is None:
            return None
        request = approval.request
        if (
            isinstance(grant, FileGrant)
            and grant.rewritten_path
            and isinstance(request, FileRequest)
        ):
            path = resolved_for(type(request), str(grant.rewritten_path))
            approval.request = replace(request, path=path)
            if objection := self._ruled_out(approval.request)[0]:
                return objection
        approval.grants.append(grant)
        return breach(grant, approval.request)


def _refusal(request: PermissionRequest, as_written: str, objection: Objection) -> Fault:
    # A resolved path would tell the script where it runs and where links lead, so only the host
    # gets that, in the details.
    message = f"Permission denied for {request.capability} of {quoted(as_written)}: "
    details: dict[str, object] = {
        "capability": request.capability,
        "resource": request.resource,
        "cause": objection.cause,
    }
    return Fault(
        ErrorType.SECURITY, message + objection.reason.removesuffix(".") + ".", None, details
    )
