"""A request that has been approved, and what still binds it while it is carried out."""

import math
from collections.abc import Callable
from typing import Generic, TypeVar

from nox.library.errors import ErrorType, Fault, quoted
from nox.permissions.answers import Grant
from nox.permissions.constraints import Objection
from nox.permissions.requests import PermissionRequest
from nox.permissions.rules import Allow

_Request = TypeVar("_Request", bound=PermissionRequest)


class Approval(Generic[_Request]):
    """A size or an address is known only later, so it keeps every rule that may yet allow the
    request, and holds as long as one of them does."""

    def __init__(
        self, request: _Request, as_written: str, count_use: Callable[[Allow, int], None]
    ) -> None:
        self.request = request  # As it is to be carried out, so with any path rewritten.
        self.as_written = as_written
        self.binding: list[Grant] = []  # The restrictions, and a handler's answer.
        self.rules: list[Allow] = []  # The first is the one whose use is counted.
        self._count_use = count_use

    @property
    def grants(self) -> list[Grant]:
        return [*(rule.constraints for rule in self.rules[:1] if rule.constraints), *self.binding]

    def narrow(self, still_allows: Callable[[Allow], bool]) -> bool:
        """Keep only the rules that pass. If none does, nothing changes and the answer is no."""
        left = list(filter(still_allows, self.rules))
        if left and left[0] is not self.rules[0]:
            self._count_use(self.rules[0], -1)
            self._count_use(left[0], 1)
        self.rules = left or self.rules
        return bool(left)

    def least(self, constraint: str) -> float:
        """The lowest cap of this name. Up to it, `exceeded` has nothing to do."""
        grants = (*self.binding, *(rule.constraints for rule in self.rules))
        caps = (getattr(grant, constraint, None) for grant in grants)
        return min((cap for cap in caps if cap is not None), default=math.inf)

    def exceeded(self, constraint: str, amount: float) -> int | None:
        """The cap of this name that the amount is over, if any."""

        def is_over(grant: Grant | None) -> bool:
            cap = getattr(grant, constraint, None)
            return cap is not None and amount > cap

        caps: list[int] = [getattr(grant, constraint) for grant in self.binding if is_over(grant)]
        if self.rules and not self.narrow(lambda rule: not is_over(rule.constraints)):
            caps.append(max(getattr(rule.constraints, constraint) for rule in self.rules))
        return min(caps, default=None)

    def refusal(self, objection: Objection, request: PermissionRequest | None = None) -> Fault:
        # A resolved path would tell the script where it runs and where links lead, so only the
        # host gets that, in the details.
        request = request or self.request
        message = f"Permission denied for {request.capability} of {quoted(self.as_written)}: "
        details: dict[str, object] = {
            "capability": request.capability,
            "resource": request.resource,
            "cause": objection.cause,
        }
        reason = objection.reason.removesuffix(".")
        return Fault(ErrorType.SECURITY, f"{message}{reason}.", None, details)
