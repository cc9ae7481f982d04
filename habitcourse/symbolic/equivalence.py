"""Do two expressions, or two equations, say the same thing?

Simplifying a difference to zero often fails on true identities. We evaluate both instead, to 50
digits, at seeded random points within the symbols' ranges: smooth functions that differ anywhere
differ almost everywhere. Two equations are equivalent when each holds at the solutions of the
other. The future is given two states a period, so E[1/m] and 1/E[m] come out different.
"""

import random
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import mpmath
import sympy as sp

from habitcourse.errors import HabitcourseError, NotEquivalentError
from habitcourse.symbolic.equations import E, Equation, Rules, as_statement, substitute
from habitcourse.symbolic.functions import GenericFunction
from habitcourse.symbolic.interval import POSITIVE, REAL, Interval, interval
from habitcourse.symbolic.symbols import Declared, Parameter, Variable

_POINTS = 8
_ATTEMPTS = 3000
_PROBABILITY = (sp.Rational(3, 5), sp.Rational(2, 5))
Point = list[Any]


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
    with mpmath.workdps(50):
        if not isinstance(first, Equation):
            pair = _Pair(first, second)
            return all(pair.close(*pair.at(point)) for point in pair.points(_POINTS))
        pair = _Pair(E(first.residual), E(second.residual))
        return pair.proportional() or (pair.implies(0) and pair.implies(1))


class _Pair:
    """Two expressions as numerical functions of the same list of symbols."""

    def __init__(self, first: sp.Expr, second: sp.Expr) -> None:
        self.tolerance = 1e-11 if first.has(sp.Float) or second.has(sp.Float) else 1e-25
        self.sources = first, second
        self.symbols: dict[tuple[Any, ...], tuple[sp.Dummy, sp.Symbol]] = {}
        self.ranges: dict[str, Interval] = {}
        self.expressions = [self._in_states(side, {}) for side in self.sources]
        self.entries = [self.symbols[key] for key in sorted(self.symbols)]
        arguments = [dummy for dummy, _ in self.entries]
        self.functions = [sp.lambdify(arguments, side, "mpmath") for side in self.expressions]
        self.random = random.Random(0)

    def _in_states(self, node: sp.Basic, path: dict[int, int]) -> sp.Basic:
        """Write each expectation out as an average; ``path`` is the state at each date."""
        if node.is_Symbol:
            dated = isinstance(node, Variable) and isinstance(node.shift, int)
            history = [date for date in path if dated and path[date] and date <= node.shift]
            self._narrow(node)
            return self.symbols.setdefault((node.name, *sorted(history)), (sp.Dummy(), node))[0]
        if isinstance(node, E):
            shifts = {variable.shift for variable in node.atoms(Variable)}
            if not node.date.is_Integer or not all(isinstance(n, int) for n in shifts):
                return self._in_states(node.argument, path)
            dates = sorted({n for n in shifts if n > node.date} | {int(node.date) + 1})[:4]
            return sum(
                sp.Mul(*(_PROBABILITY[state] for state in states))
                * self._in_states(node.argument, path | dict(zip(dates, states, strict=True)))
                for states in product((0, 1), repeat=len(dates))
            )
        arguments = [self._in_states(argument, path) for argument in node.args]
        if isinstance(node, GenericFunction):
            weights = random.Random(type(node).__name__).sample(range(1, 30), len(arguments) + 1)
            mix = sum(w * a for w, a in zip(weights, [1, *arguments], strict=True)) / 30
            return 2 + sp.sin(mix)
        return node.func(*arguments) if arguments else node

    def _narrow(self, symbol: sp.Symbol) -> None:
        own = interval(POSITIVE if symbol.is_nonnegative else REAL)
        own = symbol.within if isinstance(symbol, Declared) else own
        known = self.ranges.setdefault(symbol.name, own)
        if own.low >= known.low and own.high <= known.high:
            self.ranges[symbol.name] = own

    def _draw(self, symbol: sp.Symbol) -> Any:
        within, uniform = self.ranges[symbol.name], self.random.uniform
        if symbol.is_integer:
            return mpmath.mpf(self.random.randint(1, 5))
        size = mpmath.exp(uniform(-1.6, 1.1))
        if mpmath.isfinite(within.low) and mpmath.isfinite(within.high):
            return within.low + (within.high - within.low) * mpmath.mpf(uniform(0.05, 0.95))
        if mpmath.isfinite(within.low):
            return within.low + size
        if mpmath.isfinite(within.high):
            return within.high - size
        return size if uniform(0, 1) < 0.8 else -size

    def at(self, point: Point) -> list[Any]:
        return [_real_value(function, point) for function in self.functions]

    def points(self, count: int) -> Iterator[Point]:
        """Random points at which both expressions are real."""
        for _ in range(_ATTEMPTS):
            point = [self._draw(symbol) for _, symbol in self.entries]
            if None not in self.at(point):
                yield point
                if (count := count - 1) == 0:
                    return
        raise UndefinedError(
            "Found too few points at which both are real numbers. Declare the symbols' ranges "
            f"with within=:\n  {self.sources[0]}\n  {self.sources[1]}"
        )

    def close(self, first: Any, second: Any) -> bool:
        return abs(first - second) <= self.tolerance * max(abs(first), abs(second)) + 1e-40

    def proportional(self) -> bool:
        """Whether one residual is a constant multiple of the other: the quick, common case."""
        values = [self.at(point) for point in self.points(_POINTS)]
        vanishes = [all(abs(value[side]) < 1e-40 for value in values) for side in (0, 1)]
        if any(vanishes):
            return all(vanishes)
        a, b = max(values, key=lambda value: abs(value[0]))
        return all(self.close(first * b, second * a) for first, second in values)

    def implies(self, side: int) -> bool:
        """Whether the other residual vanishes wherever this one does."""
        if all(abs(self.at(point)[side]) < 1e-40 for point in self.points(_POINTS)):
            return False
        present = [
            position
            for position, (dummy, _) in enumerate(self.entries)
            if self.expressions[side].has(dummy)
        ]
        unknowns = [k for k in present if not isinstance(self.entries[k][1], Parameter)] or present
        wanted, found = max(_POINTS, len(unknowns)), 0
        for attempt, start in enumerate(self.points(min(25 * wanted, 400)) if unknowns else ()):
            root = self._root(side, start, unknowns[attempt % len(unknowns)])
            if root is None:
                continue
            other, scale = self.at(root)[1 - side], self.at(start)[1 - side]
            if abs(other) > self.tolerance**0.75 * abs(scale):
                return False
            if (found := found + 1) == wanted:
                break
        return found >= 3

    def _root(self, side: int, start: Point, position: int) -> Point | None:
        def moved(value: Any) -> Point:
            return [*start[:position], value, *start[position + 1 :]]

        guess, function = start[position], self.functions[side]
        try:
            value = mpmath.findroot(
                lambda x: function(*moved(x)) if abs(x) < 1e4 else 1 / 0,
                (guess, guess * 1.01),
                verify=False,
                maxsteps=40,
            )
        except (ArithmeticError, ValueError, TypeError):
            return None
        if abs(value.imag) > 1e-45 or not 1e-6 < abs(value) < 1e4:
            return None
        root = moved(value.real)
        values = self.at(root)
        inside = value.real in self.ranges[self.entries[position][1].name]
        if not inside or None in values or abs(values[side]) > 1e-38 * abs(self.at(start)[side]):
            return None
        return root


def _real_value(function: Callable[..., Any], point: Point) -> Any:
    try:
        value = mpmath.mpmathify(function(*point))
    except (ArithmeticError, ValueError, TypeError):
        return None
    return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None
