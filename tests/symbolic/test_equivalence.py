import random

import pytest
import sympy as sp
from sympy import exp, log, sqrt

import habitcourse as hc
from habitcourse import E, Equation
from habitcourse.symbolic.equivalence import equivalent

c, lam, m, R, w, y = hc.variables("c lam m R w y")
h, z, e = hc.Variable("h", within="(0, 1)"), hc.Variable("z", zero=True), hc.Shock("e")
beta, chi = hc.parameters("beta chi", within="(0, 1)")
sigma, a = hc.Parameter("sigma", within="(0, inf)"), hc.Parameter("a")
k = sp.Symbol("k", integer=True)
U = hc.function("U", "x h")
surplus = c - chi * c(-1)
TINY = sp.Rational(1, 10**15)

SAME = {
    "powers": ((surplus**beta * w) ** sigma, surplus ** (beta * sigma) * w**sigma),
    "logs": (log(c / y) * sigma, log(c**sigma) - log(y**sigma)),
    "huge terms cancel": ((exp(30 * c) + 1) ** 2 - exp(60 * c) - 2 * exp(30 * c), sp.S.One),
    "zero": ((c + y) ** 2 - c**2 - 2 * c * y - y**2, sp.S.Zero),
    "floats": ((0.1 * c + y) * (0.3 + y), 0.03 * c + 0.1 * c * y + 0.3 * y + y**2),
    "names, not declarations": (hc.Variable("c", "consumption") / c, sp.S.One),
    "kinks": (sp.Max(z, 0) - sp.Min(z, 0), abs(z)),
    "E is linear": (E(c(+1) + y(+3) + w(+2)), E(c(+1)) + E(y(+3)) + E(w(+2))),
    "iterated E": (E(m(+1) * E(c(+3) * y(+2), 1)), E(m(+1) * c(+3) * y(+2))),
    "shocks average zero": (E(z * e(+1) + c(+1) * e(+2) + y(+1)), E(y(+1))),
    "symbolic dates": (E(c(k) + y(k)), E(c(k)) + E(y(k))),
    "generic functions": (U(surplus, h).diff(c(-1)), -chi * U(surplus, h).diff(c)),
    "scaled": (Equation(w, c), Equation((1 - sigma) * c, (1 - sigma) * w)),
    "scaled by a steady state": (Equation(z, a), Equation((1 - c.ss) * z, (1 - c.ss) * a)),
    "cleared of a bracket": (Equation(lam, 1 / surplus), Equation(lam * surplus, 1)),
    "cleared of a bracket twice": (
        Equation(lam / surplus, 1 / surplus**2),
        Equation(lam * surplus**2, surplus),
    ),
    "inverted": (Equation(lam, surplus**-sigma), Equation(c, chi * c(-1) + lam ** (-1 / sigma))),
    "in logs": (Equation(y, c**beta * h), Equation(log(y), beta * log(c) + log(h))),
    "in logs, with floats": (Equation(y, c**0.3 * h), Equation(log(y / h) / 0.3, log(c))),
    "squared, when positive": (Equation(y, sqrt(c)), Equation(y**2, c)),
    "cubed": (Equation(z, a), Equation(z**3, a**3)),
    "bonds": (Equation(1, R * E(m(+1))), Equation(R, 1 / E(m(+1)))),
    "E left unsaid": (Equation(1 / R, m(+1)), Equation(R, 1 / E(m(+1)))),
    "only parameters": (Equation(beta * (1 + sigma), 1), Equation(sigma, 1 / beta - 1)),
    "no solution in range": (Equation(lam, -1 / c), Equation(lam * c, -1)),
    "extreme roots": (Equation(lam, 10**6 * c**-9), Equation(log(lam) + 9 * log(c), log(10**6))),
    "both always true": (Equation((c + 1) ** 2, c**2 + 2 * c + 1), Equation(y, y)),
}
DIFFERENT = {
    "tiny term": (c + TINY * y, c),
    "tiny values": (TINY**4 * c, 2 * TINY**4 * c),
    "floats": (0.3 * c, 0.3000001 * c),
    "dates": (c(-1), c),
    "steady state": (c.ss, c),
    "sign unknown": (sqrt(z**2), z),
    "distant kink": (sp.Min(c, 20), c),
    "kink between dates": (abs(c - c(-1) / 20), c - c(-1) / 20),
    "Jensen": (E(1 / m(+1)), 1 / E(m(+1))),
    "covariance": (E(m(+1) * R(+1)), E(m(+1)) * E(R(+1))),
    "covariance far ahead": (E(m(+6) * R(+7)), E(m(+6)) * E(R(+7))),
    "outcome against forecast": (E(c(+1)), c(+1)),
    "two forecasts": (E(c(+1)), E(c(+1), -1)),
    "Jensen at symbolic dates": (E(1 / m(k)), 1 / E(m(k))),
    "variance": (E(e(+1) ** 2), sp.S.Zero),
    "two derivatives": (U(c, h).diff(c), U(c, h).diff(h)),
    "bonds": (Equation(1, R * E(m(+1))), Equation(R, 1 / m(+1))),
    "logs through E": (Equation(lam, E(m(+1))), Equation(log(lam), log(m(+1)))),
    "multiplied by a lead": (Equation(lam, R * lam(+1)), Equation(lam / lam(+1), R)),
    "an extra root": (Equation(y, c), Equation((y - c) * (w - 7), 0)),
    "squared, of any sign": (Equation(z, a), Equation(z**2, a**2)),
    "always true": (Equation(y, c), Equation(y / c * c, y)),
    "never true": (Equation(y, c), Equation(y, -c)),
    "both never true": (Equation(y, -2 * c), Equation(y, -c)),
    "nearly": (Equation(lam, 1 / surplus), Equation(lam * surplus, 1 + TINY)),
    "another parameter": (Equation(y, beta * c), Equation(y, chi * c)),
    "only parameters": (Equation(beta, chi), Equation(beta, 2 * chi)),
    "a variable against a parameter": (Equation(c * (beta - chi), 0), Equation(c, 1)),
}


@pytest.mark.parametrize("case", SAME)
def test_accepts(case):
    first, second = SAME[case]
    assert equivalent(first, second) and equivalent(second, first)


@pytest.mark.parametrize("case", DIFFERENT)
def test_rejects(case):
    first, second = DIFFERENT[case]
    assert not equivalent(first, second) and not equivalent(second, first)


def positive_formula(draw, depth):
    if depth == 0:
        return draw.choice([c, c(-1), y, h, 1 - h, beta, sigma, E(m(+1)), E(R(+1) * m(+1))])
    first, second = positive_formula(draw, depth - 1), positive_formula(draw, depth - 1)
    return draw.choice([first + second, first * second, first / second, first**-beta * second])


@pytest.mark.parametrize("seed", range(15))
def test_doing_the_same_to_both_sides_keeps_an_equation_and_to_one_side_does_not(seed):
    draw = random.Random(seed)
    left, right, other = w * positive_formula(draw, 1), *(positive_formula(draw, 2) for _ in "ab")
    change = draw.choice([log, lambda x: other / x, lambda x: (x + other) ** sigma])
    assert equivalent(Equation(left, right), Equation(change(right), change(left)))
    assert not equivalent(Equation(left, right), Equation(change(right * 1.001), change(left)))


def test_given_is_substituted_and_a_failure_shows_both():
    hc.assert_equivalent(beta * R.ss, 1, given={R.ss: 1 / beta})
    with pytest.raises(AssertionError, match=r"(?s)not equivalent.*beta"):
        hc.assert_equivalent(beta * R.ss, 1)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (Equation(y, c), c, "cannot be compared"),
        (log(h - 1), c, "too few points"),
        (sp.Function("f")(c), c, "cannot be given a value"),
    ],
)
def test_what_cannot_be_compared_is_refused(first, second, message):
    with pytest.raises(hc.HabitcourseError, match=message):
        equivalent(first, second)
