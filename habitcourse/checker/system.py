"""Check a whole hand-linearised system against a model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from habitcourse.checker.linear import Attempt
from habitcourse.checker.points import nearby, points_of
from habitcourse.checker.reading import Names
from habitcourse.checker.verdict import Slip, SystemVerdict, Verdict
from habitcourse.solve.model import Model
from habitcourse.solve.solution import natural_units


def check_system(model: Model, equations: Any) -> SystemVerdict:
    """Check that a model satisfies each of your log-linear equations."""
    if isinstance(equations, str):
        equations = [line for line in equations.splitlines() if line.strip()]
    if not isinstance(equations, Mapping):
        equations = {f"equation {k + 1}": each for k, each in enumerate(equations)}
    names = Names(*model.variables, *model.shocks, *model.parameters)
    solutions = nearby(model, model.solve)
    points = points_of([solution.steady for solution in solutions])
    verdicts = {}
    for label, equation in equations.items():
        attempt = Attempt.of(names.read(equation), names)
        holds = not attempt.has_constant(points) and not attempt.slips_of_form(points, names, ())
        for k, solution in enumerate(solutions):
            impulses = np.zeros((len(solution.shocks), 60, len(solution.shocks)))
            impulses[:, 20] = np.eye(len(solution.shocks))
            levels = np.array([solution.propagate(each) for each in impulses])
            paths = dict(
                zip(solution.names, (levels / natural_units(solution.steady.array)).T, strict=False)
            )
            paths |= dict(zip(solution.shocks, impulses.T, strict=True))
            terms = np.array(
                [
                    x[k]
                    * paths[t.name][20 + t.date : 40 + t.date]
                    * (np.arange(20) >= -t.known)[:, None]
                    for t, x in attempt.row(points).items()
                ]
            )
            holds &= np.abs(terms.sum(axis=0)).max() <= 1e-7 * np.abs(terms).max()
        slips = () if holds else (Slip("", "other", "It fails along the model's responses."),)
        verdicts[label] = Verdict(attempt.written, slips, (), lambda: model)
    return SystemVerdict(verdicts, (), lambda: model)
