"""Worked log-linearisations, with each variable expanded as its steady state requires.

A Dynare file does not say which variables are zero or already in logs, so we go by the numbers.
"""

from typing import Any

from habitcourse.checker.points import Points, Relations, points_of
from habitcourse.errors import HabitcourseError, unknown_name
from habitcourse.solve.model import Model
from habitcourse.symbolic.derivation import Derivation
from habitcourse.symbolic.equations import adopt
from habitcourse.symbolic.interval import REAL
from habitcourse.symbolic.loglinear import log_linearise
from habitcourse.symbolic.slopes import already_in_logs
from habitcourse.symbolic.symbols import Variable, dated


def linearise_equation(model: Model, name: str) -> Derivation:
    """Log-linearise one named equation of a model, step by step, about its steady state.

    A variable whose steady state is zero is linearised in levels. For one that the model writes
    only inside exp(), and so is a log already, the hat is its distance from the steady state.
    """
    if not isinstance(model, Model):
        raise HabitcourseError(f"Expected a model, as from load_model, not {model!r}.")
    if name not in model.equations:
        raise unknown_name("equation", name, model.equations)
    logs = already_in_logs(equation.residual for equation in model.equations.values())
    return derive(model.equations[name], points_of([model.steady_state()]), logs, [])


def derive(statement: Any, points: Points, logs: set[str], rules: Relations) -> Derivation:
    for old in {v.now for v in dated(statement) if not v.zero}:
        levels = points[old.ss.name]
        if not levels.any():
            statement = adopt(statement, Variable(old.base, tex=old.tex, zero=True))
        elif old.base in logs:
            around = {v: v.ss + v.hat for v in dated(statement) if v.now == old}
            statement = statement.xreplace(around)
        elif old.within.text == REAL and (levels > 0).all():
            statement = adopt(statement, Variable(old.base, tex=old.tex))
    return log_linearise(statement, steady=rules)
