"""The first-order terms of an expression: one slope for each variable at each date."""

from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from habitcourse.errors import HabitcourseError
from habitcourse.symbolic.equations import E
from habitcourse.symbolic.interval import REAL
from habitcourse.symbolic.symbols import Shock, Variable


class Term(NamedTuple):
    """A variable at a date, as it is expected at the date ``known``, which is never later."""

    name: str
    date: int
    known: int

    def shifted(self, periods: int) -> "Term":
        return Term(self.name, self.date + periods, self.known + periods)

    def expected(self, date: int = 0) -> "Term":
        return self._replace(known=min(self.known, date))


def slopes(expression: sp.Expr) -> tuple[sp.Expr, dict[Term, sp.Expr]]:
    """The steady state of an expression, and its derivatives there.

    To first order an expectation passes through any function, and rests on the variables.
    """
    opened, terms = without_expectations(expression)
    steady = {mask: variable.ss for mask, (_, variable) in terms.items()}
    derivatives = {term: opened.diff(mask).xreplace(steady) for mask, (term, _) in terms.items()}
    return opened.xreplace(steady), derivatives


def without_expectations(
    expression: sp.Expr,
) -> tuple[sp.Expr, dict[sp.Symbol, tuple[Term, Variable]]]:
    """The expression with a plain symbol for each Term, and what those symbols stand for."""
    terms: dict[sp.Symbol, tuple[Term, Variable]] = {}

    def opened(node: sp.Expr, known: float) -> sp.Expr:
        if isinstance(node, E):
            return opened(node.argument, min(known, _whole(node.date, node)))
        if not isinstance(node, Variable):
            has = node.has(Variable)
            return node.func(*(opened(part, known) for part in node.args)) if has else node
        term = Term(node.base, _whole(node.shift, node), int(min(node.shift, known)))
        if isinstance(node, Shock) and term.known < term.date:
            return sp.S.Zero
        mask = sp.Symbol(str(tuple(term)), real=True)
        terms[mask] = term, node
        return mask

    return opened(expression, float("inf")), terms


def _whole(date: sp.Expr, node: sp.Expr) -> int:
    if not sp.S(date).is_Integer:
        raise HabitcourseError(f"The date of {node} is not a number. Substitute one, such as 1.")
    return int(date)


def already_in_logs(expressions: Iterable[sp.Expr]) -> set[str]:
    """The variables that stand for logs, so that their deviation is x less its steady state.

    Such a variable has no declared sign and appears inside exp(). Anywhere else it stands alone,
    as in the law of motion of a shock.
    """
    inside: set[str] = set()
    levels: set[str] = set()
    for expression in expressions:
        powers = expression.atoms(sp.exp)
        for power in powers:
            exponent = power.exp.replace(sp.log, lambda _: sp.S.One)
            inside |= {v.base for v in exponent.atoms(Variable) if v.within.text == REAL}
        masks = {power: Variable("_power") for power in powers if power.has(Variable)}
        levels |= _not_alone(expression.xreplace(masks))
    return inside - levels


def _not_alone(node: sp.Expr) -> set[str]:
    """The variables that are inside a function, or multiply another variable."""
    moving = [part for part in node.args if part.has(Variable)]
    if not node.args or node.is_Add or isinstance(node, E) or (node.is_Mul and len(moving) < 2):
        return set().union(*map(_not_alone, moving))
    return {variable.base for variable in node.atoms(Variable)}
