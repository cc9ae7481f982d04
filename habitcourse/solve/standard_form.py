"""Rewrite equations as E_t f(x_{t-1}, x_t, x_{t+1}, e_t) = 0 by adding auxiliary variables.

Each rewriting is exact, not just right to first order: a long lead moves together with everything
uncertain that multiplies it, and an expectation inside a nonlinear function gets its own variable.
"""

import sympy as sp

from habitcourse.symbolic.equations import E, is_known, shift
from habitcourse.symbolic.symbols import Shock, Variable


class StandardForm:
    """The rewritten residuals, and what each auxiliary variable stands for."""

    def __init__(self, residuals: list[sp.Expr]) -> None:
        self.auxiliaries: dict[sp.Expr, Variable] = {}
        self._definitions: list[sp.Expr] = []
        self.residuals = [self._rewrite(residual) for residual in residuals] + self._definitions

    def _auxiliary(self, meaning: sp.Expr) -> Variable:
        """A new variable equal to the expectation of ``meaning`` at date t."""
        if meaning not in self.auxiliaries:
            definition = self._rewrite(meaning)
            self.auxiliaries[meaning] = Variable(f"_auxiliary{len(self.auxiliaries)}", zero=True)
            self._definitions.append(self.auxiliaries[meaning] - definition)
        return self.auxiliaries[meaning]

    def _rewrite(self, expression: sp.Expr) -> sp.Expr:
        if expression.has(E):
            expression = self._without_expectations(expression, linear=True)
        expression = self._short_leads(expression)
        far = [v for v in expression.atoms(Variable) if v.shift < -1 or _is_dated_shock(v)]
        return expression.xreplace({v: self._one_period(v) for v in sorted(far, key=str)})

    def _one_period(self, variable: Variable) -> Variable:
        step = 1 if variable.shift > 0 else -1
        if variable.shift < -1:  # build the chain from its near end, so that it needs no recursion
            for lag in range(-1, variable.shift + 1, -1):
                self._auxiliary(variable.now(lag))
        return self._auxiliary(variable(-step))(step)

    def _without_expectations(self, node: sp.Basic, linear: bool) -> sp.Basic:
        """Drop E_t where the equation is linear in it, since the whole equation is expected."""
        if not node.has(E):
            return node
        if isinstance(node, E):
            if linear and node.date >= 0:
                return self._without_expectations(node.argument, linear)
            return self._auxiliary(shift(node.argument, -node.date))(node.date)
        if node.is_Mul and linear:
            uncertain = [factor for factor in node.args if not is_known(factor)]
            chosen = (uncertain or [factor for factor in node.args if factor.has(E)])[0]
            alone = len(uncertain) <= 1
            return sp.Mul(
                *(self._without_expectations(f, alone and f is chosen) for f in node.args)
            )
        linear = linear and node.is_Add
        return node.func(*(self._without_expectations(part, linear) for part in node.args))

    def _short_leads(self, node: sp.Expr) -> sp.Expr:
        if all(variable.shift <= 1 for variable in node.atoms(Variable)):
            return node
        if node.is_Add:
            return sp.Add(*map(self._short_leads, node.args))
        far = [f for f in sp.Mul.make_args(node) if not is_known(f, 1)]
        near = [f for f in sp.Mul.make_args(node) if is_known(f, 1)]
        if len(far) == 1 and far[0].is_Add:
            return sp.Mul(*near, self._short_leads(far[0]))
        return sp.Mul(*near, self._auxiliary(shift(sp.Mul(*far), -1))(+1))


def _is_dated_shock(variable: Variable) -> bool:
    return isinstance(variable, Shock) and variable.shift != 0
