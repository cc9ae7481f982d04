"""Deep habits: the demand that a firm faces, and how it prices, in a symmetric equilibrium.

A Demand is one buyer's purchases of one good. A Market is the demands that pay the same price.
Every value is in units of that good in that market, so the firm's own price is one and its
marginal cost is 1 / markup. The sources are Ravn, Schmitt-Grohé and Uribe (2005) for relative
habits and their 2007 appendix for additive ones; psi is their lambda, with its 2005 sign.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from habitcourse.symbolic.equations import E, Equation, shift
from habitcourse.symbolic.interval import POSITIVE, REAL
from habitcourse.symbolic.labels import default_label
from habitcourse.symbolic.symbols import Variable


class Demand(ABC):
    """Purchases ``quantity``, with a habit stock of persistence ``rho``.

    ``theta`` is the strength of habit that the buyer feels. ``theta_d`` is the strength in the
    demand for one firm's variety: equal to theta for a deep habit, zero for a superficial one.
    The new variables of a quantity ``c_a`` are x_c_a, stock_c_a, nu_c_a and psi_c_a; if it is the
    model's ``only`` demand they are just x, s, nu and psi.
    """

    def __init__(
        self,
        quantity: Variable,
        *,
        theta: sp.Expr,
        theta_d: sp.Expr,
        rho: sp.Expr,
        eta: sp.Expr,
        only: bool = False,
    ) -> None:
        self.quantity, self.only = quantity, only
        self.theta, self.theta_d, self.rho, self.eta = theta, theta_d, rho, eta
        self.x = self._variable("x", "x", "habit-adjusted {}", POSITIVE)
        self.stock = self._variable("s", "stock", "habit in {}", POSITIVE)
        self.nu = self._variable("nu", "nu", "value of a sale for {}", REAL)
        self.psi = self._variable("psi", "psi", "value of habit in {}", REAL)

    def _variable(self, letter: str, word: str, meaning: str, within: str) -> Variable:
        description = meaning.format(self.quantity.description or self.quantity.base)
        if self.only:
            return Variable(letter, description, within=within)
        buyer, *marks = self.quantity.base.split("_")
        below = default_label("_".join([letter, *(mark for mark in marks if mark != "star")]))
        tex = f"{below}^{{{buyer}{'*' * ('star' in marks)}}}"
        return Variable(f"{word}_{self.quantity.base}", description, within=within, tex=tex)

    def named(self, equations: dict[str, Equation]) -> dict[str, Equation]:
        suffix = "" if self.only else f", {self.quantity.base}"
        return {name + suffix: equation for name, equation in equations.items()}

    @property
    @abstractmethod
    def adjusted(self) -> sp.Expr:
        """What the purchases are worth to the buyer, given the habit."""

    @property
    @abstractmethod
    def price(self) -> sp.Expr:
        """The cost of one more unit of that."""

    @property
    @abstractmethod
    def elastic(self) -> sp.Expr:
        """The part of a firm's sales that answers to its price, with elasticity eta."""

    @property
    @abstractmethod
    def pull(self) -> sp.Expr:
        """The extra sales at t from one more unit of the firm's habit stock at t-1."""

    def settled(self, expression: sp.Expr) -> sp.Expr:
        """An expression in the steady state, per unit of purchases."""
        return sp.S(expression).subs({self.quantity: 1, self.stock(-1): 1})

    def lifetime_sales(self, beta: sp.Expr) -> sp.Expr:
        """One sale and all the later ones that it brings, discounted, in the steady state."""
        return 1 / (1 - beta * (1 - self.rho) * self.settled(self.pull) / (1 - beta * self.rho))


class RelativeDemand(Demand):
    """Purchases are divided by a power of the habit stock. It is a habit when theta < 0."""

    @property
    def adjusted(self) -> sp.Expr:
        return self.quantity / self.price

    @property
    def price(self) -> sp.Expr:
        return self.stock(-1) ** self.theta

    @property
    def elastic(self) -> sp.Expr:
        return self.quantity

    @property
    def pull(self) -> sp.Expr:
        return self.theta_d * (1 - self.eta) * self.quantity / self.stock(-1)


class AdditiveDemand(Demand):
    """A share of the habit stock is subtracted from purchases."""

    @property
    def adjusted(self) -> sp.Expr:
        return self.quantity - self.theta * self.stock(-1)

    @property
    def price(self) -> sp.Expr:
        return sp.S.One

    @property
    def elastic(self) -> sp.Expr:
        return self.quantity - self.theta_d * self.stock(-1)

    @property
    def pull(self) -> sp.Expr:
        return self.theta_d


@dataclass(frozen=True)
class Market:
    """Demands that pay one price, a ``markup`` over marginal cost.

    ``discount`` is the value at t of a unit of the good, in this market, at t+1. ``plain`` is
    demand with no habit at all. Every buyer has the same elasticity of substitution, eta.
    """

    demands: Sequence[Demand]
    markup: Variable
    discount: sp.Expr
    plain: sp.Expr = sp.S.Zero
    name: str = ""

    @property
    def eta(self) -> sp.Expr:
        return self.demands[0].eta

    @property
    def margin(self) -> sp.Expr:
        """Price less marginal cost."""
        return 1 - 1 / self.markup

    @property
    def equations(self) -> dict[str, Equation]:
        """Four equations for each demand's four variables, and one for the markup."""
        equations: dict[str, Equation] = {}
        for d in self.demands:
            payoff = shift(d.nu * d.pull + d.rho * d.psi, 1)
            equations |= d.named(
                {
                    "habit-adjusted quantity": Equation(d.x, d.adjusted),
                    "habit stock": Equation(
                        d.stock, d.rho * d.stock(-1) + (1 - d.rho) * d.quantity
                    ),
                    "value of a sale": Equation(d.nu, self.margin + (1 - d.rho) * d.psi),
                    "value of habit": Equation(d.psi, E(self.discount * payoff)),
                }
            )
        sales = self.plain + sum(d.quantity for d in self.demands)
        at_stake = self.margin * self.plain + sum(d.nu * d.elastic for d in self.demands)
        name = f"pricing, {self.name}" if self.name else "pricing"
        return equations | {name: Equation(sales, self.eta * at_stake)}

    def steady_markup(self, shares: Sequence[sp.Expr], beta: sp.Expr) -> sp.Expr:
        """The markup when the demands take these shares of sales, and ``plain`` the rest."""
        weight = 1 + sum(
            share * (d.settled(d.elastic) * d.lifetime_sales(beta) - 1)
            for d, share in zip(self.demands, shares, strict=True)
        )
        return 1 / (1 - 1 / (self.eta * weight))

    def steady_state(self, beta: sp.Expr) -> dict[Variable, sp.Expr]:
        """Formulas for the demands' variables, once the quantities and the markup are known."""
        formulas: dict[Variable, sp.Expr] = {}
        for d in self.demands:
            formulas |= {
                d.stock: d.quantity,
                d.x: d.adjusted,
                d.nu: self.margin * d.lifetime_sales(beta),
                d.psi: beta * d.settled(d.pull) * d.nu / (1 - beta * d.rho),
            }
        return formulas
