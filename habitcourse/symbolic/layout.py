"""Sums and products that keep the order they were written in, for display."""

from typing import Any

import sympy as sp


class Terms(sp.Expr):
    """A sum that sympy will not reorder or cancel."""

    is_commutative = True

    def __new__(cls, *terms: Any) -> sp.Expr:
        kept = [sp.S(term) for term in terms if term != 0]
        return super().__new__(cls, *kept) if len(kept) > 1 else sp.Add(*kept)


class Factors(sp.Expr):
    """A product whose factors are printed side by side, not merged into one fraction."""

    is_commutative = True

    def __new__(cls, *factors: Any) -> sp.Expr:
        kept = [sp.S(factor) for factor in factors if factor != 1]
        if len(kept) > 1 and 0 not in kept:
            return super().__new__(cls, *kept)
        return sp.S.Zero if 0 in kept else sp.Mul(*kept)


def plain(expression: Any) -> Any:
    """The ordinary sympy expression behind a laid-out one."""
    if not expression.has(Terms, Factors):
        return expression
    kind = {Terms: sp.Add, Factors: sp.Mul}.get(type(expression), expression.func)
    return kind(*map(plain, expression.args))
