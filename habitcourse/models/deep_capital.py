"""The economy with capital and government, for either kind of deep habit.

It follows section 2 of Ravn, Schmitt-Grohé and Uribe (2005), with capital dated when it is chosen.
The shares of spending set depreciation, and the fixed cost leaves no profit in the steady state.
"""

from sympy import S, log

from habitcourse.models import deep_economy as economy
from habitcourse.models.deep_economy import A, beta, c, h, h_ss, mu, phi, w
from habitcourse.models.demand import Demand, Market
from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import E, Equation, shift
from habitcourse.symbolic.symbols import Parameter, Shock, Variable

y = Variable("y", "output")
i = Variable("i", "investment")
k = Variable("k", "capital")
g = Variable("g", "government spending")
r = Variable("r", "rental rate of capital")
e_g = Shock("e_g", "government spending shock")

alpha = Parameter("alpha", "capital share", within="(0, 1)")
s_c = Parameter("s_c", "consumption share of output", within="(0, 1)")
s_g = Parameter("s_g", "government share of output", within="(0, 1)")
rho_g = Parameter("rho_g", "persistence of spending", within="[-1, 1]")
delta = Parameter("delta", "depreciation rate", within="(0, 1]")
gbar = Parameter("gbar", "steady-state government spending", tex=r"\bar{g}")


def with_capital(
    name: str,
    description: str,
    *,
    consumption: Demand,
    government: Demand,
    investment: Demand | None,
    habits: dict[Parameter, float],
) -> Model:
    """The model with these demands. With ``investment=None``, investment has no habit."""
    household = economy.Household(consumption)
    m = household.discount
    s_i = 1 - s_c - s_g
    if investment:
        shares = {consumption: s_c, investment: s_i, government: s_g}
        built, q, plain = investment.x, investment.price, S.Zero
    else:
        shares = {consumption: s_c, government: s_g}
        built, q, plain = i, S.One, i
    market = Market(list(shares), mu, m, plain)
    gross_output = A * k(-1) ** alpha * h ** (1 - alpha)

    equations = {
        **household.equations,
        "capital": Equation(q, E(m * shift(r + (1 - delta) * q, 1))),
        "accumulation": Equation(k, (1 - delta) * k(-1) + built),
        **market.equations,
        "production": Equation(y, gross_output - phi),
        "labour demand": Equation(w, (1 - alpha) * (y + phi) / (mu * h)),
        "capital demand": Equation(r, alpha * (y + phi) / (mu * k(-1))),
        "resources": Equation(y, c + i + g),
        **economy.shock_processes,
        "spending": Equation(log(g / gbar), rho_g * log(g(-1) / gbar) + e_g),
    }

    # Capital is i^power / delta, and y = k^alpha h^(1 - alpha) / mu when profits are zero.
    power = 1 - investment.theta if investment else 1
    scale = (s_i**power / delta) ** alpha * h ** (1 - alpha) / mu
    steady_state = {
        A: 1,
        h: h_ss,
        delta: s_i * (1 / beta - 1) / (alpha - s_i),
        mu: market.steady_markup(list(shares.values()), beta),
        y: scale ** (1 / (1 - alpha * power)),
        c: s_c * y,
        i: s_i * y,
        gbar: s_g * y,
        g: gbar,
        k: i**power / delta,
        phi: (mu - 1) * y,
        w: (1 - alpha) * y / h,
        r: alpha * y / k,
        **market.steady_state(beta),
        **household.steady_state,
    }

    return Model(
        name,
        description=description,
        variables=[y, c, i, k, g, h, w, mu],
        equations=equations,
        steady_state=steady_state,
        shocks={**economy.shocks, e_g: 0.01},
        parameters={**economy.parameters, **habits, alpha: 0.25, s_c: 0.7, s_g: 0.12, rho_g: 0.9},
    )
