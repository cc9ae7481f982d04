"""Galí and Rabanal's (2004) New Keynesian model: habit, Calvo prices and wages, and indexation.

Utility is G ln(C - b C(-1)) - zeta h^(1 + varphi) / (1 + varphi), with external habit. Output is
A h and technology A is a random walk, so y and w are divided by A, lam is multiplied by it, and y
is also hours. K and F are the discounted costs and revenues of one who resets a price or a wage.

Two simplifications are exact to first order only. As in the paper, price dispersion wastes no
output; and the shocks u and v move desired markups but leave the elasticities of demand constant.
The paper's appendix drops G from the discount factor and from its (15); here it is kept. The
interest rule and the calibration are the course's.
"""

from sympy import Expr, exp, log

from habitcourse.solve.model import Model
from habitcourse.symbolic.equations import E, Equation, shift
from habitcourse.symbolic.symbols import Parameter, Shock, Variable

y = Variable("y", "hours (detrended output)")
dy = Variable("dy", "output growth", tex=r"\gamma^{y}")
w = Variable("w", "detrended real wage")
dw = Variable("dw", "real wage growth", tex=r"\gamma^{w}")
pi = Variable("pi", "inflation")
R = Variable("R", "nominal interest rate")
lam = Variable("lam", "detrended marginal utility")
K_p = Variable("K_p", "discounted costs of a firm", tex="K^{p}")
F_p = Variable("F_p", "discounted revenues of a firm", tex="F^{p}")
K_w = Variable("K_w", "discounted disutility of a worker", tex="K^{w}")
F_w = Variable("F_w", "discounted earnings of a worker", tex="F^{w}")
dA = Variable("dA", "technology growth", tex=r"\gamma^{A}")
G = Variable("G", "taste for consumption")
u = Variable("u", "shift in the price markup", zero=True)
v = Variable("v", "shift in the wage markup", zero=True)
e_z = Shock("e_z", "monetary policy shock")
e_a = Shock("e_a", "technology shock")
e_g = Shock("e_g", "preference shock")
e_u = Shock("e_u", "price markup shock")
e_v = Shock("e_v", "wage markup shock")

beta = Parameter("beta", "discount factor", within="(0, 1)")
b = Parameter("b", "strength of habit", within="[0, 1)")
varphi = Parameter("varphi", "inverse Frisch elasticity", within="[0, inf)")
theta_p = Parameter("theta_p", "chance that a price is not reset", within="[0, 1)")
theta_w = Parameter("theta_w", "chance that a wage is not reset", within="[0, 1)")
eta_p = Parameter("eta_p", "indexation of prices", within="[0, 1]")
eta_w = Parameter("eta_w", "indexation of wages", within="[0, 1]")
eps_p = Parameter("eps_p", "elasticity of demand for a good", within="(1, inf)")
eps_w = Parameter("eps_w", "elasticity of demand for a type of labour", within="(1, inf)")
phi_r = Parameter("phi_r", "interest rate smoothing")
phi_pi = Parameter("phi_pi", "policy response to inflation")
phi_y = Parameter("phi_y", "policy response to output growth")
rho_g = Parameter("rho_g", "persistence of taste", within="[-1, 1]")
rho_u = Parameter("rho_u", "persistence of the price markup", within="[-1, 1]")
rho_v = Parameter("rho_v", "persistence of the wage markup", within="[-1, 1]")
sd_z, sd_a, sd_g, sd_u, sd_v = (
    Parameter(f"sd_{x}", f"standard deviation of e_{x}", within="[0, inf)", tex=rf"\sigma_{x}")
    for x in "zaguv"
)
zeta = Parameter("zeta", "weight on the disutility of work")

mu_p, mu_w = eps_p / (eps_p - 1), eps_w / (eps_w - 1)
# Relative to the average: a price or wage just reset, and the growth of one that is only indexed.
reset_price = mu_p * K_p / F_p
reset_wage = (mu_w * zeta * K_w / F_w) ** (1 / (1 + eps_w * varphi))
x_p, x_w = pi(-1) ** eta_p / pi, pi(-1) ** eta_w / (pi * dw)


def recursion(total: Variable, flow: Expr, theta: Parameter, drift: Expr) -> Equation:
    return Equation(total, flow + beta * theta * E(shift(drift * total, 1)))


def index(reset: Expr, x: Expr, theta: Parameter, eps: Parameter) -> Equation:
    return Equation(1, (1 - theta) * reset ** (1 - eps) + theta * x ** (1 - eps))


target = phi_pi * log(pi) + phi_y * log(dy)

equations = {
    "marginal utility": Equation(lam, G / (y - b * y(-1) / dA)),
    "bonds": Equation(lam, beta * R * E(lam(+1) / (dA(+1) * pi(+1)))),
    "price costs": recursion(K_p, exp(u) * lam * w * y, theta_p, x_p**-eps_p),
    "price revenues": recursion(F_p, lam * y, theta_p, x_p ** (1 - eps_p)),
    "price index": index(reset_price, x_p, theta_p, eps_p),
    "wage costs": recursion(
        K_w, exp(v) * y ** (1 + varphi), theta_w, x_w ** (-eps_w * (1 + varphi))
    ),
    "wage revenues": recursion(F_w, lam * w * y, theta_w, x_w ** (1 - eps_w)),
    "wage index": index(reset_wage, x_w, theta_w, eps_w),
    "interest rule": Equation(
        log(beta * R), phi_r * log(beta * R(-1)) + (1 - phi_r) * target + e_z
    ),
    "output growth": Equation(dy, dA * y / y(-1)),
    "wage growth": Equation(dw, dA * w / w(-1)),
    "technology": Equation(log(dA), e_a),
    "taste": Equation(log(G), rho_g * log(G(-1)) + e_g),
    "price markup": Equation(u, rho_u * u(-1) + e_u),
    "wage markup": Equation(v, rho_v * v(-1) + e_v),
}

steady_state = {
    **dict.fromkeys([y, dy, dw, pi, dA, G], 1),
    R: 1 / beta,
    w: 1 / mu_p,
    lam: 1 / (1 - b),
    zeta: lam * w / mu_w,
    F_p: lam / (1 - beta * theta_p),
    K_p: F_p / mu_p,
    F_w: lam * w / (1 - beta * theta_w),
    K_w: 1 / (1 - beta * theta_w),
}

model = Model(
    "nk_habit",
    description="Sticky prices and wages with external habit",
    variables=[y, dy, w, pi, R, dw],
    equations=equations,
    steady_state=steady_state,
    shocks={e_z: sd_z, e_a: sd_a, e_g: sd_g, e_u: sd_u, e_v: sd_v},
    parameters={
        beta: 0.99,
        b: 0.42,
        varphi: 0.8,
        theta_p: 0.53,
        theta_w: 0.05,
        eta_p: 0.02,
        eta_w: 0.42,
        eps_p: 6,
        eps_w: 6,
        phi_r: 0.69,
        phi_pi: 1.35,
        phi_y: 0.26,
        rho_g: 0.93,
        rho_u: 0.95,
        rho_v: 0.91,
        sd_z: 0.003,
        sd_a: 0.009,
        sd_g: 0.025,
        sd_u: 0.011,
        sd_v: 0.012,
    },
)
