"""Two countries with additive deep habits: Ravn, Schmitt-Grohé and Uribe (2007), (1) to (58).

Home makes good a and Foreign good b, from labour alone. A star marks what is bought or priced in
Foreign. Asset markets are complete, and firms set a separate price in each country. Utility is
([x^phi (1 - h)^(1 - phi)]^(1 - sigma) - 1) / (1 - sigma), with x a CES aggregate of the two goods.

Spending is AR(1) here; two_country_rule has the source's rule (28). The source's (4) lacks a minus
sign, and we set its undefined z* to one. The calibration is the course's.
"""

import sympy as sp
from sympy import log

from habitcourse.models.demand import AdditiveDemand, Market
from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import Equation, shift
from habitcourse.symbolic.symbols import Parameter, Shock, Variable

y = Variable("y", "output")
c = Variable("c", "consumption")
e = Variable("e", "real exchange rate")
tby = Variable("tby", "trade balance over output", zero=True)
e_a = Variable("e_a", "price of a abroad over its price at home")
e_b = Variable("e_b", "price of b abroad over its price at home")
e_g = Shock("e_g", "government spending shock")

beta = Parameter("beta", "discount factor", within="(0, 1)")
sigma = Parameter("sigma", "curvature of utility", within="(0, inf)")
phi = Parameter("phi", "weight on consumption", within="(0, 1)")
omega = Parameter("omega", "weight on the local good", within="(0, 1)")
xi = Parameter("xi", "elasticity of substitution between the goods", within="(0, inf)")
eta = Parameter("eta", "elasticity of substitution between varieties", within="(1, inf)")
s_g = Parameter("s_g", "government share of output", within="(0, 1)")
theta_c = Parameter("theta_c", "strength of private habit", within="(-inf, 1)")
theta_g = Parameter("theta_g", "strength of public habit", within="(-inf, 1)")
rho = Parameter("rho", "persistence of the habit stock", within="[0, 1)")
rho_g = Parameter("rho_g", "persistence of spending", within="[-1, 1]")
deep = Parameter("deep", "1 for deep habit, 0 for superficial", within="[0, 1]")
gamma = Parameter("gamma", "steady-state share of the local good", within="(0, 1)")
gbar = Parameter("gbar", "steady-state government spending", tex=r"\bar{g}")
cobb_douglas = Parameter("cobb_douglas", "1 if xi is one, otherwise 0", tex=r"\mathbf{1}_{\xi=1}")


def aggregate(local: sp.Expr, imported: sp.Expr) -> sp.Expr:
    """CES, or its limit at xi = 1. There the unused CES gets an exponent that it can divide by."""
    power = 1 - 1 / xi + cobb_douglas
    ces = (omega * local**power + (1 - omega) * imported**power) ** (1 / power)
    return (1 - cobb_douglas) * ces + cobb_douglas * local**omega * imported ** (1 - omega)


def sales(market: Market) -> sp.Expr:
    return sum(demand.quantity for demand in market.demands)


class Country:
    """A household, a government, and the two markets they buy in. Values are in the local good."""

    def __init__(self, local: str, imported: str, *, abroad: bool) -> None:
        self.star, self.place = ("_star", " abroad") if abroad else ("", "")
        self.g = self.variable("g", "government spending")
        self.x = self.variable("x", "habit-adjusted consumption")
        self.h = self.variable("h", "hours", within="(0, 1)")
        self.w = self.variable("w", "real wage")
        self.lam = self.variable("lam", "marginal utility of wealth")
        self.tau = self.variable("tau", "relative price of imports")
        self.local = self.market(local, self.lam)
        self.imports = self.market(imported, self.lam * self.tau)

    def variable(self, name: str, description: str, within: str | None = None) -> Variable:
        return Variable(name + self.star, description + self.place, within=within)

    def market(self, good: str, marginal_utility: sp.Expr) -> Market:
        private = self.variable(f"c_{good}", f"consumption of {good}")
        public = self.variable(f"g_{good}", f"public purchases of {good}")
        demands = [
            AdditiveDemand(quantity, theta=theta, theta_d=deep * theta, rho=rho, eta=eta)
            for quantity, theta in ((private, theta_c), (public, theta_g))
        ]
        markup = self.variable(f"mu_{good}", f"markup on {good}")
        discount = beta * shift(marginal_utility, 1) / marginal_utility
        return Market(demands, markup, discount, name=good + self.star)

    @property
    def marginal_utility(self) -> sp.Expr:
        """Of one more unit of the local good."""
        bundle = self.x**phi * (1 - self.h) ** (1 - phi)
        return phi * bundle ** (1 - sigma) / self.x * self.marginal_product

    @property
    def marginal_product(self) -> sp.Expr:
        """Of the local good in the aggregate."""
        return omega * (self.x / self.local.demands[0].x) ** (1 / xi)

    def equations(self, exports: Market, export_price: sp.Expr) -> dict[str, Equation]:
        """``exports`` is the other country's market for the local good."""
        private, public = self.local.demands
        private_import, public_import = self.imports.demands
        mix = private.x / private_import.x
        output = sales(self.local) + sales(exports)
        deflator = (sales(self.local) + export_price * sales(exports)) / output
        leisure_in_x = (1 - phi) / phi * self.x / (1 - self.h)
        own = {
            "aggregate": Equation(self.x, aggregate(private.x, private_import.x)),
            "marginal utility": Equation(self.lam, self.marginal_utility),
            "private mix": Equation(self.tau, (1 - omega) / omega * mix ** (1 / xi)),
            "public mix": Equation(public.x / public_import.x, mix),
            "public budget": Equation(
                deflator * self.g, public.quantity + self.tau * public_import.quantity
            ),
            "labour supply": Equation(self.w, leisure_in_x / self.marginal_product),
            "production": Equation(output, self.h),
            "local markup": Equation(self.local.markup, 1 / self.w),
            "export markup": Equation(exports.markup, export_price * self.local.markup),
        }
        named = {name + self.place: equation for name, equation in own.items()}
        return named | self.local.equations | self.imports.equations

    def steady_state(self, markup: sp.Expr) -> dict[Variable, sp.Expr]:
        """The countries mirror each other, so every relative price is one."""
        formulas = {self.g: gbar, self.h: y, self.tau: 1}
        for market, share in ((self.local, gamma), (self.imports, 1 - gamma)):
            private, public = market.demands
            formulas |= {private.quantity: share * c, public.quantity: share * gbar}
            formulas |= {market.markup: markup} | market.steady_state(beta)
        return formulas | {
            self.w: 1 / self.local.markup,
            self.x: aggregate(self.local.demands[0].x, self.imports.demands[0].x),
            self.lam: self.marginal_utility,
        }


home, foreign = Country("a", "b", abroad=False), Country("b", "a", abroad=True)
g, tau, mu_a, mu_a_star = home.g, home.tau, home.local.markup, foreign.imports.markup

c_a, c_b = home.local.demands[0].quantity, home.imports.demands[0].quantity
consumer_prices = gamma + (1 - gamma) * tau
exports, imports = e_a * sales(foreign.imports), tau * sales(home.imports)

equations = {
    **home.equations(exports=foreign.imports, export_price=e_a),
    **foreign.equations(exports=home.imports, export_price=1 / e_b),
    "import price abroad": Equation(foreign.tau, e_a / (e_b * tau)),
    "risk sharing": Equation(e_a, foreign.lam * foreign.tau / home.lam),
    "output": Equation(y, home.h),
    "consumption": Equation(c, (c_a + tau * c_b) / consumer_prices),
    "trade balance": Equation(tby, (exports - imports) / (sales(home.local) + exports)),
    "real exchange rate": Equation(e, ((1 - gamma) * e_a + gamma * e_b * tau) / consumer_prices),
    "spending": Equation(log(g / gbar), rho_g * log(g(-1) / gbar) + e_g),
    "spending abroad": Equation(foreign.g, gbar),
}

markup = home.local.steady_markup([1 - s_g, s_g], beta)
steady_state = {
    cobb_douglas: sp.Piecewise((1, abs(xi - 1) < 1e-8), (0, True)),
    gamma: 1 / (1 + ((1 - omega) / omega) ** xi),
    mu_a: markup,
    y: phi / (phi + (1 - phi) * (1 - theta_c) * (1 - s_g) * mu_a),
    c: (1 - s_g) * y,
    gbar: s_g * y,
    e: 1,
    e_a: 1,
    e_b: 1,
    **home.steady_state(markup),
    **foreign.steady_state(markup),
}

parameters = {
    beta: 0.99,
    sigma: 1,
    phi: 0.15,
    omega: 0.5,
    xi: 1.5,
    eta: 5,
    s_g: 0.2,
    theta_c: 0.52,
    theta_g: 0.57,
    rho: 0.9876,
    rho_g: 0.87,
    deep: 1,
}

model = Model(
    "two_country",
    description="Deep habits, government spending and the real exchange rate",
    variables=[y, c, g, e, tby, tau, mu_a, mu_a_star],
    equations=equations,
    steady_state=steady_state,
    shocks={e_g: 0.01},
    parameters=parameters,
)
