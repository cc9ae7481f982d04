"""A model compiled to numbers. Built once, and shared by every set of parameter values.

Everything reads one list, ``z``: the variables at t-1, t and t+1, the shocks, the steady state,
the parameters, and the temporaries of the steady-state recipe, in that order.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp

from habitcourse.errors import HabitcourseError
from habitcourse.solve.compile import Compiled
from habitcourse.solve.first_order import Structure
from habitcourse.solve.standard_form import StandardForm
from habitcourse.symbolic.equations import E, shift
from habitcourse.symbolic.symbols import Parameter, Shock, SteadyValue, Variable

if TYPE_CHECKING:
    from habitcourse.solve.model import Model

Recipe = list[tuple[str, int, Compiled]]


class System:
    """``names`` are the model's variables and then the auxiliary ones; ``size`` counts both."""

    def __init__(self, model: "Model") -> None:
        form = StandardForm([equation.residual for equation in model.equations.values()])
        self.names = [v.base for v in (*model.variables, *form.auxiliaries.values())]
        self.equation_names = [*model.equations, *(f"definition of {m}" for m in form.auxiliaries)]
        meanings = (*model.variables, *form.auxiliaries)
        self.lag_names = [str(shift(E(meaning), -1)) for meaning in meanings]
        self.shocks = [shock.base for shock in model.shocks]
        self.size = n = len(self.names)
        self.position = {name: k for k, name in enumerate(self.names)}
        self.steady_start = 3 * n + len(self.shocks)
        self.steady = slice(self.steady_start, self.steady_start + n)

        assigned = [key for key, _ in (*model._closed_form, *model._guess)]
        constants = [key.name for key in assigned if not isinstance(key, Variable | SteadyValue)]
        constants = list(dict.fromkeys([*(p.name for p in model.parameters), *constants]))
        self.constant_slot = {name: self.steady.stop + k for k, name in enumerate(constants)}
        self.length = self.steady.stop + len(constants)

        self.residuals, self._targets = form.residuals, model._targets
        self.dynamic = Compiled(form.residuals, self.slot, self.steady_start)
        self.structure = Structure(self.dynamic.rows, self.dynamic.columns, n, len(self.shocks))
        formulas = [(p, value) for p, value in model._values.items() if isinstance(value, sp.Expr)]
        self.formulas = self._recipe(formulas)
        self._closed_form = model._closed_form
        self.closed_form = self._recipe(model._closed_form)
        self.guess = self._recipe(model._guess)
        self.auxiliary = self._recipe([(v, meaning) for meaning, v in form.auxiliaries.items()])
        self.pairs = [tuple(self.shocks.index(e.base) for e in pair) for pair in model.correlations]
        sizes = [*model.shocks.values(), *model.correlations.values()]
        self.shock_sizes = Compiled(sizes, self.static_slot)

    def slot(self, symbol: sp.Symbol) -> int:
        if isinstance(symbol, Shock):
            return 3 * self.size + self.shocks.index(symbol.base)
        if isinstance(symbol, Variable):
            return (symbol.shift + 1) * self.size + self.position[symbol.base]
        return self.static_slot(symbol)

    def static_slot(self, symbol: sp.Symbol) -> int:
        """The slot of a symbol when every date means the steady state."""
        if isinstance(symbol, Shock):
            return self.slot(symbol)
        if isinstance(symbol, Variable | SteadyValue):
            if symbol.base in self.position:
                return self.steady_start + self.position[symbol.base]
        elif symbol.name in self.constant_slot:
            return self.constant_slot[symbol.name]
        kind = "parameters=" if isinstance(symbol, Parameter) else "an equation"
        raise HabitcourseError(f"{symbol} is used but has no value. Give it one in {kind}.")

    def _recipe(self, assignments: list[tuple[sp.Symbol, sp.Expr]], unknowns: int = 0) -> Recipe:
        slot = self.static_slot
        return [
            (getattr(key, "base", key.name), slot(key), Compiled([value], slot, unknowns))
            for key, value in assignments
        ]

    @cached_property
    def static(self) -> Compiled:
        """The steady-state equations and the calibration targets, for a numerical search."""
        targets = [target.residual for target in self._targets.values()]
        return Compiled([*self.residuals, *targets], self.static_slot, self.length)

    @cached_property
    def closed_form_with_slopes(self) -> Recipe:
        return self._recipe(self._closed_form, self.length)

    def jacobian(self, derivatives: list[float]) -> np.ndarray:
        """The derivatives of the equations with respect to x(-1), x, x(+1) and the shocks."""
        matrix = np.zeros((self.size, self.steady_start))
        matrix[self.dynamic.rows, self.dynamic.columns] = derivatives
        return matrix
