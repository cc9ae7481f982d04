"""The range of values that a parameter or a variable may take, written as in mathematics."""

import math
import re
from dataclasses import dataclass
from functools import cache

from habitcourse.errors import HabitcourseError

REAL = "(-inf, inf)"
POSITIVE = "(0, inf)"
_BOUND = r"\s*([-+]?(?:inf|\d+\.?\d*(?:e[-+]?\d+)?))\s*"


@dataclass(frozen=True)
class Interval:
    text: str
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        if self.low < value < self.high:
            return True
        return (value == self.low and self.text[0] == "[") or (
            value == self.high and self.text[-1] == "]"
        )

    def __str__(self) -> str:
        return self.text

    @property
    def assumptions(self) -> dict[str, bool]:
        """What sympy may assume about a symbol in this range."""
        if self.low < 0:
            return {"real": True}
        return {"nonnegative": True} if 0 in self else {"positive": True}


@cache
def interval(text: str) -> Interval:
    """Read a range such as ``"[0, 1)"``."""
    match = re.fullmatch(rf"[\[(]{_BOUND},{_BOUND}[\])]", text)
    if not match or not float(match[1]) < float(match[2]):
        raise HabitcourseError(f'{text!r} is not a range. Write it like "[0, 1)" or "(0, inf)".')
    low, high = float(match[1]), float(match[2])
    opening = text[0] if math.isfinite(low) else "("
    closing = text[-1] if math.isfinite(high) else ")"
    return Interval(f"{opening}{match[1]}, {match[2]}{closing}", low, high)
