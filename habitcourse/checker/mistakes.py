"""Find the slip in a nonlinear formula, by making small mistakes until one reproduces it."""

from collections.abc import Iterable
from typing import Any

from habitcourse.checker.verdict import Slip
from habitcourse.symbolic.equations import substitute
from habitcourse.symbolic.equivalence import UndefinedError, equivalent

Mistake = tuple[Any, Slip]


def same(first: Any, second: Any) -> bool:
    """As ``equivalent``, but a formula that is nowhere real is simply wrong."""
    try:
        return equivalent(first, second)
    except UndefinedError:
        return False


def find_slips(right: Any, written: Any, rules: Any, usual: Iterable[Mistake]) -> list[Slip]:
    for mistaken, slip in usual:
        if same(substitute(mistaken, rules), substitute(written, rules)):
            return [slip]
    return [Slip("", "other", "This does not say the same as the right answer.")]
