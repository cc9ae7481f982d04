"""Relative deep habits without capital: section 1 of Ravn, Schmitt-Grohé and Uribe (2005).

Each variety is divided by its own habit stock to the power theta, and firms price with an eye on
that stock. theta_d = 0 makes the habit superficial. Marginal cost is w / A and theta is -0.1; the
paper's w / (A h), and its theta = 0.86 and phi = 0.0853, do not fit this model.
"""

from habitcourse.models import deep_economy as economy
from habitcourse.models.deep_economy import A, beta, c, eta, h, h_ss, mu, phi, rho, w
from habitcourse.models.demand import Market, RelativeDemand
from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import Equation
from habitcourse.symbolic.symbols import Parameter

theta = Parameter("theta", "strength of habit in utility")
theta_d = Parameter("theta_d", "strength of habit in the demand for consumption")

consumption = RelativeDemand(c, theta=theta, theta_d=theta_d, rho=rho, eta=eta, only=True)
household = economy.Household(consumption)
market = Market([consumption], mu, household.discount)

equations = {
    **household.equations,
    **market.equations,
    "labour demand": Equation(w, A / mu),
    "resources": Equation(c, A * h - phi),
    **economy.shock_processes,
}

steady_state = {
    A: 1,
    h: h_ss,
    mu: market.steady_markup([1], beta),
    w: 1 / mu,
    phi: (1 - 1 / mu) * h,
    c: h / mu,
    **market.steady_state(beta),
    **household.steady_state,
}

model = Model(
    "deep_relative",
    description="Relative deep habits, without capital",
    variables=[c, h, w, mu],
    equations=equations,
    steady_state=steady_state,
    shocks=economy.shocks,
    parameters={**economy.parameters, theta: -0.1, theta_d: -0.1},
)
