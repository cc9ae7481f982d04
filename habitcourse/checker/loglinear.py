"""Check a log-linearisation of one equation or expression."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import sympy as sp

from habitcourse.checker.blame import Diagnosis, Reading, best_reading
from habitcourse.checker.declaring import declare, words
from habitcourse.checker.linear import LEFTOVER, Attempt, Row, agree, in_expectation, in_hats
from habitcourse.checker.points import Points, Relations, nearby, points_of, points_on
from habitcourse.checker.reading import Names, leaves, without_label
from habitcourse.checker.verdict import Slip, Verdict
from habitcourse.checker.worked import derive
from habitcourse.errors import HabitcourseError
from habitcourse.loading import load_model
from habitcourse.models import NAMES
from habitcourse.solve.model import Model
from habitcourse.symbolic.derivation import Derivation
from habitcourse.symbolic.equations import Equation, as_equation, at_steady_state
from habitcourse.symbolic.numeric import evaluate
from habitcourse.symbolic.slopes import already_in_logs, slopes
from habitcourse.symbolic.symbols import Parameter, Shock, Variable, dated

_LEVEL = (
    "This is the change in the level. Divide it by the steady state of the expression to get the "
    "log deviation, or add that steady state to get the approximation."
)


def check_log_linearisation(
    original: Any, answer: Any, steady: Any = None, *, variables: str | Iterable[str] | None = None
) -> Verdict:
    """Check your log-linearisation of an equation or an expression.

    An equation may be rearranged, scaled or moved by a period, and simplified with its own steady
    state. For an expression, give its log deviation, or its whole first-order approximation.

    Args:
        original: The nonlinear equation or expression, as sympy, a derivation or text.
        answer: Your version, as sympy or text, with ``c_hat(-1)`` for a log deviation and
            ``c_ss`` for a steady state. If nothing has a hat, every variable is a deviation.
        steady: Further steady-state relations and abbreviations that the answer may use, as a
            dictionary, equations, or text such as ``"R_ss = 1/beta"``; or a model, or the name of
            one, to use its steady state. A course model's equation brings its own.
        variables: Which names in a text ``original`` are variables, if the guess is wrong.
    """
    if isinstance(steady, str) and "=" not in steady and steady.strip():
        steady = load_model(steady.strip())
    if isinstance(steady, Model):
        return _check(original, answer, None, variables, steady)
    models = _course_models_with(original)
    try:
        verdict = _check(original, answer, steady, variables, None)
    except HabitcourseError:
        if not models:
            raise
        verdict = None
    if verdict or not models:
        return verdict  # type: ignore[return-value]
    found = [(_check(original, answer, steady, variables, model), model) for model in models]
    verdict, model = min(found, key=lambda pair: len(pair[0].slips))
    note = [f"This uses the steady state of {model.name}."] if verdict else []
    return replace(verdict, notes=(*verdict.notes, *note))


def _course_models_with(equation: Any) -> list[Model]:
    """The course models that an equation was taken from, which must then have been loaded."""
    modules = [sys.modules.get(f"habitcourse.models.{name}") for name in NAMES]
    models = [module.model for module in modules if hasattr(module, "model") and module]
    return [model for model in models if any(equation is own for own in model.equations.values())]


def _check(original: Any, answer: Any, steady: Any, variables: Any, model: Model | None) -> Verdict:
    names = Names(*model.variables, *model.shocks, *model.parameters) if model else Names()
    of_model = set(names.symbols)
    names.learn(original, *leaves(steady))
    guess = declare(names, [original, *leaves(steady)], answer, variables)
    statement = names.read(original)
    if not statement.has(Variable):
        raise HabitcourseError(
            f"{statement} has no variable in it, so nothing to log-linearise. "
            + ("List them in variables=." if isinstance(original, str) else "Use hc.Variable.")
        )
    is_equation = isinstance(statement, Equation)
    answer = answer if is_equation else without_label(answer)
    _admit_strangers(answer, names)
    attempt = Attempt.of(names.read(answer), names)
    if is_equation and not isinstance(attempt.written, Equation):
        attempt = replace(attempt, written=Equation(attempt.written, 0))

    residual = as_equation(statement).residual
    level, derivatives = slopes(residual)
    rules = [tuple(map(at_steady_state, pair)) for pair in names.relations(steady)]
    others = [attempt.residual.xreplace(dict.fromkeys(dated(attempt.residual), 1))]
    others += [attempt.constant, *attempt.coefficients.values(), *(v.ss for v in dated(residual))]
    if model:
        points = _points_in(model, rules, sp.Tuple(level, *derivatives.values(), *others))
        for stranger in sorted({v.base for v in dated(residual)} - of_model):
            raise HabitcourseError(f"{model.name} has no variable named {stranger}.")
    else:
        own = [tuple(slopes(side)[0] for side in statement.args)] if is_equation else []
        relations = [*rules, *_namesakes(names), *own]
        points = points_on(relations, [level, *derivatives.values()], others)
    sources = [e.residual for e in model.equations.values()] if model else [residual]
    logs = already_in_logs(sources)

    right = in_hats(derivatives, points, logs)
    diagnosis = Diagnosis(sp.Tuple(residual), points, names)
    notes: list[str] = []
    slips = attempt.slips_of_form(points, names, logs)
    if not slips and is_equation:
        slips = _slips_in_equation(right, attempt, diagnosis, notes)
    elif not slips:
        slips = _slips_in_expression(right, evaluate(level, points), attempt, diagnosis)

    def solution() -> Derivation:
        is_level = is_equation or _is_log(statement) or not evaluate(level, points).any()
        target = statement if is_level else sp.log(statement, evaluate=False)
        return derive(target, points, logs, rules)

    return Verdict(attempt.written, tuple(slips), (*notes, *guess.notes(slips)), solution)


def _admit_strangers(answer: Any, names: Names) -> None:
    """A hat on a name that the problem lacks is an extra term, unless it looks like a typo."""
    used = {name.removesuffix("_hat") for name in words(answer, names) if name.endswith("_hat")}
    unused = [name.lower() for name in names.variables if name not in used]
    for name in sorted(used):
        is_new = names.find(name) is None and names.find(f"{name}_hat") is None
        if is_new and not get_close_matches(name.lower(), unused, cutoff=0.5):
            names.symbols[name] = Variable(name)


def _namesakes(names: Names) -> Relations:
    """A parameter h_ss beside a variable h is its steady state."""
    pairs = [(v.ss, names.symbols.get(f"{name}_ss")) for name, v in names.variables.items()]
    return [pair for pair in pairs if isinstance(pair[1], Parameter) and pair[0] != 0]


def _points_in(model: Model, rules: Relations, needed: sp.Basic) -> Points:
    points = points_of((states := nearby(model, model.steady_state))[1:] or states)
    for name, meaning in rules:
        if name.is_Symbol and all(symbol.name in points for symbol in meaning.free_symbols):
            points.setdefault(name.name, evaluate(meaning, points))
    for name in sorted({symbol.name for symbol in needed.free_symbols} - points.keys()):
        raise HabitcourseError(f"{name} has no value in {model.name}. Use the model's names.")
    return points


def _slips_in_equation(
    right: Row, attempt: Attempt, diagnosis: Diagnosis, notes: list[str]
) -> list[Slip]:
    points, row = diagnosis.points, attempt.row(diagnosis.points)
    shocks = [name for name, v in diagnosis.names.variables.items() if isinstance(v, Shock)]
    reading = best_reading(in_expectation(right, 0, shocks), attempt, row, shocks)
    slips = diagnosis.slips(reading) + [LEFTOVER] * attempt.has_constant(points)
    if reading.periods and not slips:
        notes.append(moved_by(-reading.periods))
    return slips


def moved_by(periods: int) -> str:
    distance = "one period" if abs(periods) == 1 else f"{abs(periods)} periods"
    return f"Your equation is the original, {distance} {'later' if periods > 0 else 'earlier'}."


def _slips_in_expression(
    change: Row, level: np.ndarray, attempt: Attempt, diagnosis: Diagnosis
) -> list[Slip]:
    points, (original,) = diagnosis.points, diagnosis.originals
    given, change = (in_expectation(row, 0, ()) for row in (attempt.row(points), change))
    constant = evaluate(attempt.constant, points)
    is_log = _is_log(original) or (np.abs(level) < 1e-11).any()
    deviation = change if is_log else {term: x / level for term, x in change.items()}
    readings = [Reading(deviation, given), Reading(change, given)]
    if not attempt.has_constant(points):
        if readings[0].wrong and not readings[1].wrong:
            return [Slip(name, "steady-state weight", _LEVEL) for name in readings[0].blamed]
        return diagnosis.slips(readings[0])
    if agree(constant, level):
        return diagnosis.slips(readings[1])
    if not is_log and (level > 0).all() and agree(constant, np.log(level)):
        return diagnosis.slips(readings[0])
    hint = "The constant is not the steady state of the expression. A log deviation has none."
    nearest = min(readings, key=lambda reading: len(reading.wrong))
    return [*diagnosis.slips(nearest), replace(LEFTOVER, hint=hint)]


def _is_log(expression: sp.Expr) -> bool:
    """Whether an expression is made of logs already, so that its change is what is wanted."""
    moving = [part for part in expression.args if part.has(Variable)]
    if expression.is_Add or (expression.is_Mul and len(moving) == 1):
        return any(map(_is_log, moving))
    return isinstance(expression, sp.log)
