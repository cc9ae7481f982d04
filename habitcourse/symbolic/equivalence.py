"""Do two expressions, or two equations, say the same thing?

Simplifying a difference to zero often fails on true identities. We evaluate both instead, at seeded
random points within the symbols' ranges: smooth functions that differ anywhere differ almost
everywhere. Floating point finds the most suspicious points, and 50 digits judge them. Two equations
are equivalent when each holds at the solutions of the other. The future has two states, so that
E[1/m] and 1/E[m] come out different.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from habitcourse.errors import HabitcourseError, NotEquivalentError
from habitcourse.symbolic.equations import E, Equation, Rules, as_statement, substitute
from habitcourse.symbolic.interval import REAL, Interval, interval
from habitcourse.symbolic.numeric import Point, evaluate, evaluate_precisely, range_of, stretch
from habitcourse.symbolic.symbols import Shock, SteadyValue, Variable

_DIGITS = 50
_DRAWS = 1000
_LINES = 24
_GRID = np.sinh(np.linspace(-3.6, 3.6, 120))
_PROBABILITY = (sp.Rational(3, 5), sp.Rational(2, 5))


class UndefinedError(HabitcourseError):
    """There is nowhere that both formulas are real, so they cannot be compared."""


def assert_equivalent(first: Any, second: Any, *, given: Rules | None = None) -> None:
    """Raise unless two expressions are equal, or two equations have the same solutions.

    Symbols are matched by name. ``given`` holds substitutions, such as definitions or
    steady-state relations, to make in both first. In an equation, a lead outside any ``E`` is
    read as Dynare reads it: the whole equation holds in expectation.
    """
    first, second = substitute(first, given), substitute(second, given)
    if not equivalent(first, second):
        raise NotEquivalentError(f"These are not equivalent:\n  {first}\n  {second}")


def equivalent(first: Any, second: Any) -> bool:
    first, second = as_statement(first), as_statement(second)
    if isinstance(first, Equation) != isinstance(second, Equation):
        raise HabitcourseError(
            "An equation cannot be compared with an expression. Take one side with .rhs."
        )
    if first == second:
        return True
    with mpmath.workdps(_DIGITS):
        if not isinstance(first, Equation):
            pair = _Pair(first, second)
            return pair.equal(*pair.sides)
        pair = _Pair(E(first.residual), E(second.residual))
        return pair.same_solutions()


def without_uncertainty(*expressions: sp.Expr) -> tuple[list[sp.Expr], dict[str, sp.Symbol]]:
    """Write each expectation as an average over states, with a symbol for each value in each.

    Also returns what the new symbols, by name, were. The world branches just after each date at
    which an expectation is taken, and whenever a shock that someone has to expect arrives.
    """
    expectations = sp.Tuple(*expressions).atoms(E)
    dates = {node.date + 1 for node in expectations}
    dates |= {
        sp.S(shock.shift)
        for node in expectations
        for shock in node.atoms(Shock)
        if not (shock.shift - node.date).is_nonpositive
    }
    branches = sorted(dates, key=str)
    sources: dict[str, sp.Symbol] = {}

    def past(variable: Variable) -> list[sp.Expr]:
        return [date for date in branches if not (variable.shift - date).is_negative]

    def written_out(node: sp.Basic, path: dict[sp.Expr, int]) -> sp.Basic:
        if isinstance(node, E):
            relevant = {date for variable in node.atoms(Variable) for date in past(variable)}
            ahead = [d for d in branches if d in relevant and not (d - node.date).is_nonpositive]
            return sp.Add(
                *(
                    sp.Mul(*(_PROBABILITY[state] for state in states))
                    * written_out(node.argument, path | dict(zip(ahead, states, strict=True)))
                    for states in product((0, 1), repeat=len(ahead))
                )
            )
        if not node.is_Symbol:
            return (
                node.func(*(written_out(part, path) for part in node.args)) if node.args else node
            )
        history, size = past(node) if isinstance(node, Variable) else [], 1
        if isinstance(node, Shock) and node.shift in history:  # its two values average to zero
            history.remove(node.shift)
            size = -_PROBABILITY[0] / _PROBABILITY[1] if path.get(sp.S(node.shift)) else 1
        name = " after ".join([node.name, *(str(date) for date in history if path.get(date))])
        if name not in sources or _is_narrower(range_of(node), range_of(sources[name])):
            sources[name] = node
        return size * sp.Symbol(name, real=True)

    return [written_out(expression, {}) for expression in expressions], sources


def _is_narrower(first: Interval, second: Interval) -> bool:
    return first.low >= second.low and first.high <= second.high


class _Pair:
    """Two expressions, and random values for their symbols."""

    def __init__(self, first: sp.Expr, second: sp.Expr) -> None:
        self.originals = first, second
        self.tolerance = 1e-11 if first.has(sp.Float) or second.has(sp.Float) else 1e-25
        self.sides, self.sources = without_uncertainty(first, second)
        self.ranges = {name: range_of(self.sources[name]) for name in sorted(self.sources)}
        self.count = 20 if sp.Tuple(first, second).has(sp.Sum, sp.Integral) else _DRAWS
        self.draws = self._draw()

    def _draw(self) -> dict[str, np.ndarray]:
        """The first draws are tame, with a variable much the same at each date; the last, wild."""
        random, wildness = np.random.default_rng(0), np.linspace(0, 1, self.count) ** 2
        centres: dict[str, np.ndarray] = {}
        draws = {"": wildness}
        for name, within in self.ranges.items():
            symbol = self.sources[name]
            centre, own, sign = random.uniform(-1, 1, (3, self.count))
            centre = centres.setdefault(getattr(symbol, "base", name), centre)
            position = centre * (1.2 + 2 * wildness) + own * (0.3 + 2 * wildness)
            if symbol.is_integer:
                draws[name] = random.integers(1, 6, self.count).astype(float)
            elif within.text == REAL:
                draws[name] = np.exp(position - 0.5) * np.where(sign < wildness - 1, -1, 1)
            else:
                draws[name] = stretch(within, position)
        return draws

    def _real_draws(self, *expressions: sp.Expr) -> tuple[np.ndarray, np.ndarray]:
        """Which draws make every expression real, and the values there."""
        values = np.array([evaluate(expression, self.draws) for expression in expressions])
        real = np.flatnonzero(np.isfinite(values).all(axis=0))
        if len(real) < 3:
            raise UndefinedError(
                "Found too few points at which both are real numbers. Declare the symbols' ranges "
                f"with within=:\n  {self.originals[0]}\n  {self.originals[1]}"
            )
        return real, values[:, real]

    def _point(self, draw: int) -> dict[str, Any]:
        return {name: mpmath.mpf(values[draw]) for name, values in self.draws.items()}

    def equal(self, first: sp.Expr, second: sp.Expr) -> bool:
        real, (a, b) = self._real_draws(first, second)
        with np.errstate(all="ignore"):
            gaps = np.nan_to_num(np.abs(a - b) / (np.abs(a) + np.abs(b)))
        suspects = real[np.argsort(-gaps.round(6), kind="stable")[:6]]
        chosen = dict.fromkeys([*real[:3], *suspects])
        return all(self._equal_at(first, second, self._point(draw)) for draw in chosen)

    def _equal_at(self, first: sp.Expr, second: sp.Expr, point: Point) -> bool:
        """A difference that is only rounding shrinks when we work to more digits."""
        gaps = []
        for digits in (_DIGITS, 2 * _DIGITS, 8 * _DIGITS):
            with mpmath.workdps(digits):
                a, b = evaluate_precisely(first, point), evaluate_precisely(second, point)
                gaps.append(abs(a - b))
            if not gaps[-1] > self.tolerance * max(abs(a), abs(b)) or gaps[-1] < 1e-20 * gaps[0]:
                return True
        return False

    def same_solutions(self) -> bool:
        self._real_draws(*self.sides)
        always = [self.equal(side, sp.S.Zero) for side in self.sides]
        if any(always):
            return all(always)
        if self._proportional():
            return True
        for signed in (False, True):  # if the ranges hold no solution, look outside them
            found = []
            for side, other in (self.sides, self.sides[::-1]):
                found.append(0)
                for holds in self._at_solutions(side, other, signed):
                    if not holds:
                        return False
                    found[-1] += 1
            if any(found):
                return all(found)
        return False

    def _proportional(self) -> bool:
        """Whether the residuals differ by a factor that does not move: the quick, common case."""
        moving = next(self._unknowns(self.sides[0] - 2 * self.sides[1]), [])
        others = {sp.Symbol(n, real=True): sp.Symbol(f"another {n}", real=True) for n in moving}
        self.draws |= {f"another {name}": np.roll(self.draws[name], 1) for name in moving}
        first, second = self.sides
        try:
            return bool(moving) and self.equal(
                first * second.xreplace(others), second * first.xreplace(others)
            )
        except UndefinedError:
            return False

    def _unknowns(self, expression: sp.Expr) -> Iterator[list[str]]:
        """What an equation is about: its variables, or else steady states, or else the rest."""
        names = sorted(symbol.name for symbol in expression.free_symbols)
        for kind in (Variable, SteadyValue, sp.Symbol):
            if found := [name for name in names if isinstance(self.sources[name], kind)]:
                yield found

    def _at_solutions(self, side: sp.Expr, other: sp.Expr, signed: bool) -> Iterator[bool]:
        """Whether ``other`` is zero, at solutions of ``side`` found by moving each unknown."""
        real, _ = self._real_draws(side, other)
        starts = real[np.linspace(0, len(real) - 1, _LINES).astype(int)]
        found = 0
        for unknowns in self._unknowns(side):
            for name in unknowns:
                grid = stretch(interval(REAL) if signed else self.ranges[name], _GRID)
                lines = {key: values[starts, None] for key, values in self.draws.items()}
                signs = np.sign(evaluate(side, lines | {name: grid}))
                crossings = signs[:, :-1] * signs[:, 1:] < 0
                wanted = found + max(2, 8 // len(unknowns))
                for line in np.flatnonzero(crossings.any(axis=1)):
                    for k in np.flatnonzero(crossings[line])[:4]:
                        point = self._point(starts[line])
                        holds = self._holds_at_root(side, other, point, name, grid[k : k + 2])
                        if holds is not None:
                            found += 1
                            yield holds
                    if found >= wanted:
                        break
            if found:
                return

    def _holds_at_root(
        self, side: sp.Expr, other: sp.Expr, point: Point, name: str, bracket: np.ndarray
    ) -> bool | None:
        """None if there is no root after all, or if ``other`` has no value at it."""

        def value(expression: sp.Expr, x: Any) -> Any:
            return evaluate_precisely(expression, {**point, name: x})

        def shrinkage(expression: sp.Expr) -> Any:
            """Its size very near the root over its size a little further off, on both sides."""
            near, far = (
                sum(abs(value(expression, root + sign * step * width)) for sign in (1, -1))
                for step in (self.tolerance / 1e3, self.tolerance * 1e3)
            )
            return near / far if far else far

        low, high = map(mpmath.mpf, bracket)
        width, size = high - low, abs(value(side, low))
        try:
            root = mpmath.findroot(
                lambda x: value(side, x) / size, (low, high), "anderson", tol=1e-40, verify=False
            )
        except (ArithmeticError, ValueError):
            return None
        if not shrinkage(side) < 1e-2 or not (ratio := shrinkage(other)) < 1.05:
            return None
        return bool(ratio < 1e-2)
