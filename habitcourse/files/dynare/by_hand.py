"""Tools for the usual homework: a nonlinear .mod file, and a second one linearised by hand.

A file does not say which variables are positive, zero or already in logs, so both tools go by the
steady state. A deviation is ln(x / steady state), except that it is x less its steady state where
that is zero or the model has exp(x).
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from habitcourse.errors import HabitcourseError, unknown_name
from habitcourse.files.dynare.equations import steady_value
from habitcourse.solve.model import Model
from habitcourse.solve.solution import natural_units
from habitcourse.solve.steady import ROUNDING
from habitcourse.symbolic.derivation import Derivation
from habitcourse.symbolic.equations import E, adopt, at_steady_state
from habitcourse.symbolic.grammar import MAX_SHIFT
from habitcourse.symbolic.interval import POSITIVE, REAL
from habitcourse.symbolic.loglinear import log_linearise
from habitcourse.symbolic.symbols import Shock, Variable, dated

if TYPE_CHECKING:
    import pandas as pd

_PERIODS = 60
_AGREEMENT = 1e-6


def _in_logs(model: Model) -> set[str]:
    powers = sp.Tuple(*model.equations.values()).atoms(sp.exp)
    exponents = [power.exp.replace(sp.log, lambda _: sp.S.One) for power in powers]
    return {v.base for exponent in exponents for v in dated(exponent) if v.within.text == REAL}


def linearise_equation(model: Model, name: str) -> Derivation:
    """Log-linearise one named equation of a model, step by step, about its steady state.

    A variable whose steady state is zero is linearised in levels. For one that the model writes
    inside exp(), and which is therefore a log already, the hat is its distance from steady state.
    """
    if name not in model.equations:
        raise unknown_name("equation", name, model.equations)
    steady, logs = model.steady_state(), _in_logs(model)
    equation = model.equations[name]
    for old in {v.now for v in dated(equation) if not isinstance(v, Shock)}:
        level = steady[old.base]
        within = POSITIVE if level >= ROUNDING and old.base not in logs else REAL
        new = Variable(old.base, tex=old.tex, within=within, zero=abs(level) < ROUNDING)
        equation = adopt(equation, new)
        if old.base in logs and not new.zero:
            equation = equation.xreplace({v: v.ss + v.hat for v in dated(equation) if v.now == new})
    return log_linearise(equation)


def compare_linearised(
    model: Model, by_hand: Model, names: Mapping[str, str] | None = None
) -> "pd.DataFrame":
    """Test each equation of a hand-linearised model on the responses of the nonlinear one.

    A right equation holds along those responses whatever is wrong with the others, so this finds
    the slip. The gap is the largest residual as a share of the size of the equation's terms.
    Variables and shocks are matched by name; ``names`` maps any that ``by_hand`` calls otherwise.
    """
    import pandas as pd

    steady, paths, rows = by_hand.steady_state(), _deviations(model), {}
    for label, equation in by_hand.equations.items():
        terms = np.zeros((len(dated(equation)), _PERIODS, len(model.shocks)))
        for k, variable in enumerate(dated(equation)):
            name = (names or {}).get(variable.base, variable.base)
            if name not in paths:
                raise HabitcourseError(
                    f"{model.name} has nothing named {name}. Define it there, or say what it is "
                    f"called with names={{{variable.base!r}: ...}}."
                )
            dates = np.arange(_PERIODS) + variable.shift
            path = paths[name][np.maximum(dates, 0)] * (dates >= 0)[:, None]
            for period in range(max([0, *(-node.date for node in equation.atoms(E))]) + 1):
                slope = _as_expected_in(period, equation.residual).diff(variable)
                terms[k, period:] = steady_value(slope, steady) * path[period:]
        size = np.abs(terms).sum(axis=0).max(initial=0)
        if size < 1e-10:
            raise HabitcourseError(
                f"No shock moves the variables of {label!r}: it cannot be tested."
            )
        gap = np.abs(terms.sum(axis=0)).max() / size
        rows[label] = {"gap": gap, "agrees": gap < _AGREEMENT}
    return pd.DataFrame.from_dict(rows, orient="index")


def _as_expected_in(period: int, expression: sp.Expr) -> sp.Expr:
    """After a shock in period 0 the future is known, but an earlier expectation missed it."""
    return expression.replace(E, lambda x, date: x if period + date >= 0 else at_steady_state(x))


def _deviations(model: Model) -> dict[str, np.ndarray]:
    """Each variable's and shock's path, one column for a unit innovation in each shock."""
    if not model.shocks:
        raise HabitcourseError(f"{model.name} has no shock, so it has no responses to test on.")
    solution, logs = model.solve(), _in_logs(model)
    innovations = np.zeros((len(solution.shocks), _PERIODS + MAX_SHIFT, len(solution.shocks)))
    innovations[:, 0] = np.eye(len(solution.shocks))
    levels = np.array([solution.propagate(each) for each in innovations]).T
    units = natural_units(solution.steady.array)
    paths = {n: levels[k] / (1 if n in logs else units[k]) for k, n in enumerate(solution.names)}
    return paths | dict(zip(solution.shocks, innovations.T, strict=True))
