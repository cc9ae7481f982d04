"""A linear equation as numbers: each term's coefficient at each of several steady states."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from habitcourse.checker.points import Points
from habitcourse.checker.reading import Names
from habitcourse.checker.verdict import Slip
from habitcourse.errors import HabitcourseError
from habitcourse.symbolic.equations import E, Equation
from habitcourse.symbolic.numeric import evaluate
from habitcourse.symbolic.slopes import Term, slopes, without_expectations
from habitcourse.symbolic.symbols import Shock, Variable, dated

TOLERANCE = 1e-7
_NOISE = 1e-11
Row = dict[Term, np.ndarray]


def agree(first: np.ndarray, second: np.ndarray, tolerance: float = TOLERANCE) -> bool:
    return bool((np.abs(first - second) <= tolerance * (np.abs(first) + np.abs(second))).all())


def without_zeros(row: Row) -> Row:
    size = np.max([np.abs(values) for values in row.values()] or [np.zeros(1)], axis=0)
    return {term: x for term, x in row.items() if not (np.abs(x) <= _NOISE * size).all()}


def in_expectation(row: Row, periods: int, shocks: Collection[str]) -> Row:
    """A row moved through time, and then put under E_t as Dynare would."""
    total: Row = {}
    for term, values in row.items():
        term = term.shifted(periods).expected()
        if not (term.name in shocks and term.known < term.date):
            total[term] = total.get(term, 0) + values
    return without_zeros(total)


def in_hats(derivatives: Mapping[Term, sp.Expr], points: Points, logs: Collection[str]) -> Row:
    """Derivatives as coefficients on deviations, in levels where the steady state is zero."""
    row = {}
    for term, derivative in derivatives.items():
        level = points.get(f"steady_state({term.name})", np.zeros(1))
        unit = 1 if term.name in logs or not level.any() else level
        row[term] = evaluate(derivative, points) * unit
    return without_zeros(row)


def symbol_of(term: Term, names: Names) -> sp.Expr:
    """A term as the student would write it."""
    variable = names.symbols[term.name](term.date).hat
    return variable if term.known >= min(term.date, 0) else E(variable, term.known)


@dataclass(frozen=True)
class Attempt:
    """A student's linear equation or expression, with each variable standing for its deviation."""

    written: sp.Basic
    residual: sp.Expr
    constant: sp.Expr
    coefficients: dict[Term, sp.Expr]
    left: frozenset[Term]
    unhatted: tuple[Variable, ...]

    @classmethod
    def of(cls, written: sp.Basic, names: Names) -> "Attempt":
        """If nothing has a hat, as in model(linear), every name is a deviation. Otherwise a name
        without a hat or a date is a steady state, as in ``c/y*c_hat``."""
        written = written.replace(sp.log, _log_in_hats)
        hats = {v.hat: v for v in names.variables.values() if not v.zero}
        plain = [v for v in dated(written) if v.now not in hats and not v.zero]
        if any(v.now in hats for v in dated(written)):
            written = written.xreplace(
                {v: v.ss for v in plain if v.shift == 0 and _weighs(v, written)}
            )
            plain = [v for v in plain if written.has(v)]
        else:
            written, plain = written.xreplace({v: v.hat for v in plain}), []
        deviations = written.xreplace(
            {
                v: v
                if isinstance(v, Shock)
                else Variable(hats.get(v.now, v).base, zero=True)(v.shift)
                for v in dated(written)
            }
        )
        is_equation = isinstance(deviations, Equation)
        residual = deviations.residual if is_equation else deviations
        left = without_expectations(deviations.lhs)[1].values() if is_equation else ()
        return cls(
            written, residual, *slopes(residual), frozenset(t for t, _ in left), tuple(plain)
        )

    @property
    def variables(self) -> set[str]:
        return {term.name for term in self.coefficients}

    def row(self, points: Points) -> Row:
        return without_zeros({t: evaluate(x, points) for t, x in self.coefficients.items()})

    def slips_of_form(self, points: Points, names: Names, logs: Collection[str]) -> list[Slip]:
        """What stops this from being linear in deviations at all."""
        hint = "Other variables here have hats. Write _hat for a deviation, _ss for a steady state."
        in_levels = [v for v in self.unhatted if v.base not in logs]
        if slips := [
            Slip(v.base, "missing hat", hint, (v,))
            for v in in_levels
            if points.get(v.ss.name, np.ones(1)).any()
        ]:
            return slips
        opened, terms = without_expectations(self.residual)
        random = np.random.default_rng(0)
        start = points | {mask.name: random.uniform(0.1, 0.5) for mask in terms}
        hint = "A log-linear equation has no product, power or function of deviations."
        for mask, (term, _) in terms.items():
            slope = opened.diff(mask)
            moved = start | {mask.name: start[mask.name] / 2 for mask in terms}
            if slope.has(*terms) and not agree(evaluate(slope, start), evaluate(slope, moved)):
                slips.append(Slip(term.name, "not linear", hint, (symbol_of(term, names),)))
        if not slips and not all(np.isfinite(x).all() for x in self.row(points).values()):
            raise HabitcourseError(
                f"A coefficient of {self.written} has no value at the steady state. Look for a "
                "division by zero, or a power of a negative number."
            )
        return slips

    def has_constant(self, points: Points) -> bool:
        size = sum(np.abs(values) for values in self.row(points).values())
        return not (np.abs(evaluate(self.constant, points)) <= 1e-9 * size).all()


def _log_in_hats(argument: sp.Expr) -> sp.Expr:
    """log(c/c_ss) is another way to write c_hat."""
    opened = sp.expand_log(sp.log(argument), force=True)
    logs = {sp.log(v): sp.log(v.ss) + v.hat for v in dated(argument) if not v.zero}
    return opened.xreplace(logs)


def _weighs(variable: Variable, statement: sp.Basic) -> bool:
    """Whether a variable appears only in products with deviations."""
    marked = statement.xreplace({v: sp.S.Zero for v in dated(statement) if v.zero})
    return not marked.has(variable)


LEFTOVER = Slip(
    "",
    "constant",
    "A constant is left over. With every deviation at zero, the two sides must be equal: "
    "subtract the steady state.",
)
