"""What the checker says about each kind of slip. No hint contains a part of the answer."""

import re

import sympy as sp

from habitcourse.symbolic.symbols import Variable

MISSING = "It belongs here, but your answer leaves it out or lets it cancel."
MERGED = "Your answer has it at fewer dates than it should. Has one term the wrong date?"
SPLIT = "Your answer has it at more dates than it should. One term has the wrong date."
HABIT_TERM = "Past consumption matters through the habit, and does not cancel."
EXTRA = "It does not belong here, or should have cancelled."
SIGN = "The size is right. Did a minus get lost in a bracket or on crossing the equals sign?"
WEIGHT = "In a sum, each term counts by its share of the sum in the steady state."
DISCOUNT = "Each period further ahead is discounted once more."
COEFFICIENT = "It belongs here, but with another coefficient. Check exponents and the chain rule."
INTERNAL = (
    "This looks like an external habit. An internal one also takes account of what today's "
    "choice does to tomorrow's utility."
)
EXTERNAL = (
    "This looks like an internal habit. An external one is taken as given, so today's choice "
    "has no effect on tomorrow's utility."
)
SYMMETRY = "Differentiate first, with the aggregates held fixed, and only then impose symmetry."
TOMORROW = "This choice also appears in a later period's terms, through a lag."
INFORMATION = "The date is right, but not the date at which it is expected."
JENSEN = (
    "This would be right under certainty. But E(1/x) is not 1/E(x), and only what is known today "
    "can cross an expectation. A lead outside any E puts the whole equation under one."
)


def date(variable: sp.Expr) -> str:
    if re.fullmatch(r"[kKbB](_\w+)?", variable.base):
        return "A stock is dated when it is chosen, so the one in use today is last period's."
    return "It belongs here, but at another date."


def is_consumption(symbol: sp.Expr) -> bool:
    """Whether a variable looks like one in which habits form."""
    return isinstance(symbol, Variable) and bool(
        re.fullmatch(r"[cC](_\w+)?", symbol.base) or "consumption" in symbol.description
    )
