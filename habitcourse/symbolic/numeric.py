"""The value of an expression at a point, without the cost of compiling it first.

A point maps each symbol's name to a numpy array, to try many values at once, or to an mpmath
number, for many digits. Where an expression has no real value, the result is NaN.
"""

import math
import random
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from habitcourse.errors import HabitcourseError
from habitcourse.symbolic.functions import GenericFunction
from habitcourse.symbolic.interval import POSITIVE, REAL, Interval, interval
from habitcourse.symbolic.symbols import Declared

Point = Mapping[str, Any]
_ELEMENTARY = {sp.exp: "exp", sp.log: "log", sp.sin: "sin"}


def evaluate(expression: sp.Expr, point: Point) -> np.ndarray:
    """In floating point, for as many values as the point's arrays hold."""
    shape = np.broadcast_shapes(*{np.shape(value) for value in point.values()})
    with np.errstate(all="ignore"):
        values = _value(expression, point, np, {}) + np.zeros(shape)
    return np.where(np.isfinite(values), values, np.nan)


def evaluate_precisely(expression: sp.Expr, point: Point) -> Any:
    """At mpmath's working precision."""
    try:
        return _real(_value(expression, point, mpmath, {}))
    except (ArithmeticError, ValueError):
        return mpmath.nan


def _real(value: Any) -> Any:
    value = mpmath.mpmathify(value)
    return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else mpmath.nan


def _value(node: sp.Expr, point: Point, library: Any, seen: dict[sp.Expr, Any]) -> Any:
    if node.is_Symbol:
        return point[node.name]
    if node in seen:
        return seen[node]
    if node.is_Number:
        return np.float64(node) if library is np else mpmath.mpmathify(node)
    if not (node.is_Add or node.is_Mul or node.is_Pow or _is_elementary(node)):
        names, function = _compiled(node)
        function = np.vectorize(function, otypes=[float]) if library is np and names else function
        value = function(*(point[name] for name in names))
        return np.asarray(value, dtype=float) if library is np else value
    parts = [_value(part, point, library, seen) for part in node.args]
    if node.is_Add or node.is_Mul:
        value = sum(parts) if node.is_Add else math.prod(parts)
    elif isinstance(node, GenericFunction):
        # Each function, and each of its derivatives, is a different smooth positive function.
        weights = random.Random(type(node).__name__).sample(range(1, 60), len(parts) + 1)
        value = 2 + library.sin(sum(w * x for w, x in zip(weights, [1, *parts], strict=True)) / 60)
    elif library is np:
        value = np.power(*parts) if node.is_Pow else getattr(np, _ELEMENTARY[type(node)])(*parts)
    elif not isinstance(node, sp.log) and not abs(parts[-1]) < 1e6:
        value = mpmath.nan  # mpmath never overflows, and would work on a tower of powers for ever
    else:
        value = _real(getattr(mpmath, _ELEMENTARY.get(type(node), "power"))(*parts))
    seen[node] = value
    return value


def _is_elementary(node: sp.Expr) -> bool:
    return type(node) in _ELEMENTARY or isinstance(node, GenericFunction)


@lru_cache(maxsize=256)
def _compiled(node: sp.Expr) -> tuple[list[str], Callable[..., Any]]:
    symbols = sorted(node.free_symbols, key=str)
    dummies = [sp.Dummy(real=True) for _ in symbols]
    anonymous = node.xreplace(dict(zip(symbols, dummies, strict=True)))

    def function(*values: Any) -> Any:
        try:
            return _real(compiled(*map(mpmath.mpf, values)))
        except (ArithmeticError, ValueError, TypeError):
            return mpmath.nan
        except NameError:
            raise refusal from None

    refusal = HabitcourseError(f"{node} cannot be given a value. Write it out in symbols.")
    try:
        compiled = sp.lambdify(dummies, anonymous, "mpmath")
    except (NotImplementedError, ValueError):
        raise refusal from None
    return [symbol.name for symbol in symbols], function


def range_of(symbol: sp.Symbol) -> Interval:
    if isinstance(symbol, Declared):
        return symbol.within
    if symbol.is_nonpositive:
        return interval("(-inf, 0)")
    return interval(POSITIVE if symbol.is_nonnegative else REAL)


def stretch(within: Interval, position: Any) -> Any:
    """Map the real line on to a range, so that 0 lands on an ordinary value."""
    if math.isfinite(within.low) and math.isfinite(within.high):
        return within.low + (within.high - within.low) / (1 + np.exp(-position))
    if math.isfinite(within.low):
        return within.low + np.exp(position)
    if math.isfinite(within.high):
        return within.high - np.exp(position)
    return np.sinh(position)
