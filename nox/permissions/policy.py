"""Rules, restrictions and limits, held together."""

import os
from collections.abc import Callable, Iterable
from typing import Self

from nox.permissions.answers import Grant
from nox.permissions.requests import PermissionRequest
from nox.permissions.rules import Allow, Deny, protection
from nox.vm.limits import Limits


class Policy:
    """Deny wins. What no rule covers goes to the handler `otherwise`, or is denied.

    `restrictions` are grants whose constraints bind every answer, the handler's too.
    """

    def __init__(
        self,
        rules: Iterable[Allow | Deny] = (),
        *,
        restrictions: Iterable[Grant] = (),
        limits: Limits | None = None,
        otherwise: Callable[[PermissionRequest], object] | None = None,
    ) -> None:
        self.rules = tuple(rules)
        self.restrictions = tuple(restrictions)
        self.limits = limits or Limits()
        self.otherwise = otherwise
        self._protections: tuple[Deny, ...] = ()  # Of the files that it was read from.
        if not all(isinstance(rule, Allow | Deny) for rule in self.rules):
            raise TypeError("`rules` must hold only `Allow` and `Deny` rules.")
        for grant in self.restrictions:
            if not isinstance(grant, Grant) or getattr(grant, "rewritten_path", None):
                raise TypeError("`restrictions` must hold only grants, with no `rewritten_path`.")

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        otherwise: Callable[[PermissionRequest], object] | None = None,
    ) -> Self:
        """Read a policy file. Raises `ValueError`, naming the file and the cause."""
        from nox.permissions.policy_file import read_policy

        rules, restrictions, limits = read_policy(os.fspath(path))
        policy = cls(rules, restrictions=restrictions, limits=limits, otherwise=otherwise)
        policy._protections = (protection(os.fspath(path)),)
        return policy


def combined(policies: Iterable[Policy]) -> Policy:
    """Every rule and restriction holds. Of limits, the last one given does."""
    whole = Policy()
    for each in policies:
        whole.rules += each.rules
        whole.restrictions += each.restrictions
        whole._protections += each._protections
        whole.limits |= each.limits
    return whole
