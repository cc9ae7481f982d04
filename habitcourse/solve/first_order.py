"""The stable solution of  A E_t x_{t+1} + B x_t + C x_{t-1} + D e_t = 0,  by the QZ decomposition.

States are the variables that appear with a lag, and forward-looking variables those with a lead.
After the static variables are eliminated, w_t = (states at t-1, forward-looking at t) obeys
F w_{t+1} = G w_t. QZ sorts the roots of that pair, stable first. A unique stable solution needs
as many stable roots as states (the Blanchard-Kahn condition); ruling out the rest ties the
forward-looking variables to the states.
"""

import numpy as np
from scipy.linalg import lapack

from habitcourse.errors import ExplosiveError, IndeterminacyError, SolutionError

STABLE = 1 + 1e-6  # unit roots count as stable, as in Dynare
_SINGULAR = 1e-11
_TINY = 1e-5
_REDUNDANT = (
    "The equations do not determine every variable. Look for an equation that repeats others "
    "(by Walras' law one market-clearing condition is redundant) or a variable that drops out."
)


class Structure:
    """Which variables are states, forward-looking or static, and where they go in F and G."""

    def __init__(self, rows: np.ndarray, columns: np.ndarray, size: int, shocks: int) -> None:
        appears = np.zeros(3 * size + shocks, dtype=bool)
        appears[columns] = True
        lagged, led = appears[:size], appears[2 * size : 3 * size]
        self.size, self.shocks = size, shocks
        self.states, self.forward = np.flatnonzero(lagged), np.flatnonzero(led)
        self.static = np.flatnonzero(~lagged & ~led)
        self.left = np.concatenate([size + self.states, 2 * size + self.forward])
        self.right = np.concatenate([self.states, size + self.forward])
        self.given = np.concatenate([self.states, 3 * size + np.arange(shocks)])
        # A variable with both a lag and a lead is in w twice; one more row says the two are equal.
        both = np.flatnonzero(lagged & led)
        self.as_state = np.searchsorted(self.states, both)
        self.as_forward = len(self.states) + np.searchsorted(self.forward, both)
        identity = np.eye(len(self.left))
        self.left_rows, self.right_rows = identity[self.as_state], identity[self.as_forward]


def solve_first_order(
    jacobian: np.ndarray, structure: Structure, units: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The transition and impact matrices, and the moduli of the roots.

    ``jacobian`` is [C B A D]. ``units`` is the typical size of each variable; working in those
    units keeps the decomposition accurate when marginal utility is 1e8 and hours are 0.2.
    """
    n, states = structure.size, structure.states
    if units.min() < _TINY:
        # A tiny steady state may be real, or a zero blurred by rounded parameters.
        options = (units, np.where(units < _TINY, 1.0, units))
        units = max(options, key=lambda option: _independence(jacobian, option))
    column_units = np.concatenate([units, units, units, np.ones(structure.shocks)])
    scaled = jacobian * column_units
    row_sizes = np.abs(scaled[:, : 3 * n]).max(axis=1)
    if not row_sizes.min() > 0:
        raise SolutionError(_REDUNDANT)
    scaled /= row_sizes[:, None]

    forward_rule, roots = _forward_rule(_without_static(scaled, structure), structure)
    today = scaled[:, n : 2 * n].copy()
    today[:, states] += scaled[:, 2 * n + structure.forward] @ forward_rule
    rules = -_solve(today, scaled[:, structure.given], SolutionError(_REDUNDANT), 1e-14)
    rules *= units[:, None] / column_units[structure.given]
    return rules[:, : len(states)], rules[:, len(states) :], roots


def _independence(jacobian: np.ndarray, units: np.ndarray) -> float:
    """How far the equations are, in these units, from repeating one another."""
    scaled = jacobian[:, : 3 * len(units)] * np.tile(units, 3)
    scaled /= np.maximum(np.abs(scaled).max(axis=1, keepdims=True), 1e-300)
    return np.linalg.svd(scaled, compute_uv=False)[-1]


def _without_static(jacobian: np.ndarray, structure: Structure) -> np.ndarray:
    """Combinations of the equations in which no static variable appears."""
    count = len(structure.static)
    if count == 0:
        return jacobian
    factored, reflectors, _, _ = lapack.dgeqrf(jacobian[:, structure.size + structure.static])
    if np.abs(factored.diagonal()).min() < 1e-14:
        raise SolutionError(_REDUNDANT)
    rotated = lapack.dormqr("L", "T", factored, reflectors, jacobian, 64 * jacobian.shape[1])[0]
    return rotated[count:]


def _forward_rule(dynamic: np.ndarray, structure: Structure) -> tuple[np.ndarray, np.ndarray]:
    states, forward = len(structure.states), len(structure.forward)
    if states + forward == 0:
        return np.zeros((0, 0)), np.zeros(0)
    right = -dynamic[:, structure.right]
    right[:, structure.as_forward] = 0
    left = np.concatenate([dynamic[:, structure.left], structure.left_rows])
    right = np.concatenate([right, structure.right_rows])
    _, _, _, real, imaginary, divisor, _, z, _, status = lapack.dgges(
        lambda a, b, c: a * a + b * b <= (STABLE * c) ** 2, right, left, jobvsl=0, sort_t=1
    )
    top, bottom = np.hypot(real, imaginary), np.abs(divisor)
    if np.maximum(top, bottom).min() < _SINGULAR:
        raise SolutionError(_REDUNDANT)
    if status != 0:
        raise SolutionError(
            "The QZ decomposition could not separate stable from explosive roots. "
            "The model is at the edge of determinacy: move the parameters a little."
        )
    finite = bottom > 1e-13 * top
    roots = np.sort(np.divide(top, bottom, out=np.full(len(top), np.inf), where=finite))
    _check_counts(roots, forward)
    rank_failure = ExplosiveError(
        "The roots are right in number, but the forward-looking variables cannot offset the "
        "explosive ones (the rank condition fails). Look for an explosive process that nothing "
        "else feeds back on, beside an indeterminate one."
    )
    return _solve(z[:states, :states].T, z[states:, :states].T, rank_failure, 1e-10).T, roots


def _solve(matrix: np.ndarray, right: np.ndarray, failure: Exception, tiny: float) -> np.ndarray:
    if len(matrix) == 0:
        return right
    factored, pivots, status = lapack.dgetrf(matrix)
    if status != 0 or np.abs(factored.diagonal()).min() < tiny:
        raise failure
    return lapack.dgetrs(factored, pivots, right)[0] if right.size else right


def _check_counts(roots: np.ndarray, forward: int) -> None:
    explosive = int((roots > STABLE).sum())
    if explosive == forward:
        return
    near = np.sort(roots[np.argsort(np.abs(np.log(np.clip(roots, 1e-300, 1e300))))[:12]])
    counts = (
        f"{explosive} root(s) lie outside the unit circle, for {forward} forward-looking "
        f"variable(s).\nModuli of the roots nearest 1: {', '.join(f'{r:.4g}' for r in near)}.\n"
    )
    timing = (
        "Check the timing first: a variable is dated when it is chosen, so production uses k(-1) "
        "and accumulation defines k, not k(+1). "
    )
    if explosive < forward:
        raise IndeterminacyError(
            f"The equilibrium is indeterminate, with many stable solutions: {counts}{timing}"
            "Then look for a parameter that anchors expectations too weakly, such as an "
            "interest rule that answers inflation less than one for one."
        )
    raise ExplosiveError(
        f"The model is explosive, with no stable solution: {counts}{timing}"
        "Then look for a lead written as a lag, or a persistence above one."
    )
