"""Reading and writing the amounts that limits are given in."""

import math
import re

from nox.records import record

_LARGEST = 10**18


@record
class Unit:
    placeholder: str
    scales: dict[str, float]  # Smallest first.
    is_whole: bool
    most_grace: float  # The most that a guard's handler is granted beyond the limit.
    examples: str

    def parse(self, amount: object) -> int | float:
        """Raises ValueError with a phrase that completes "`name` …"."""
        number = self._from_text(amount) if isinstance(amount, str) else amount
        if isinstance(number, bool) or not isinstance(number, int | float) or number != number:
            raise ValueError(f"must be {self.examples}, not {str(amount)[:60]!r}")
        if number < 0:
            raise ValueError("cannot be negative (0 turns it off)")
        if number > _LARGEST:
            raise ValueError("is too large (0 turns it off)")
        if not self.is_whole:
            return float(number)
        if number != int(number) and not self.scales:
            raise ValueError(f"must be {self.examples}, not {amount!r}")
        return math.ceil(number)  # Half a byte must not become 0, which is no limit.

    def _from_text(self, text: str) -> float | None:
        found = re.fullmatch(r"(?a)\s*(-?\d[\d_]{0,30}(?:\.\d{1,30})?)\s*([A-Za-z]*)\s*", text)
        scales = {"": 1, **{name.lower(): scale for name, scale in self.scales.items()}}
        if found is None or found[2].lower() not in scales:
            return None
        digits = found[1].replace("_", "")
        return (float(digits) if "." in digits else int(digits)) * scales[found[2].lower()]

    def show(self, amount: float) -> str:
        """In a form that `parse` reads, to three significant digits or so."""
        fitting = [(name, scale) for name, scale in self.scales.items() if amount >= scale]
        if not self.scales:
            return str(int(amount))
        name, scale = fitting[-1] if fitting else next(iter(self.scales.items()))
        return f"{amount / scale:.2f}".rstrip("0").removesuffix(".") + name


COUNT = Unit("N", {}, True, 10_000, "a whole number, such as 500000")
FRAMES = Unit("N", {}, True, 100, COUNT.examples)
SIZE = Unit(
    "SIZE",
    {"B": 1, "KB": 1 << 10, "MB": 1 << 20, "GB": 1 << 30},
    True,
    1 << 20,
    "a size, such as 4096, 64KB or 1.5GB",
)
DURATION = Unit(
    "TIME",
    {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86_400},
    False,
    1.0,
    "a duration, such as 30, 500ms, 5s or 2m",
)
