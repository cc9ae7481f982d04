import random

import pytest
import sympy as sp

import habitcourse as hc
from habitcourse.symbolic.sums import Series

k = sp.Symbol("k", integer=True)
d, lam, p, P, mc, y, V, K, F = hc.variables("d lam p P mc y V K F")
beta, theta = hc.parameters("beta theta", within="(0, 1)")
eps = hc.Parameter("eps", within="(1, inf)")

relative = p / P(k)
PROFIT = hc.DiscountedSum(lam(k) * y(k) * relative**-eps * (relative - mc(k)), k, discount=theta)


def on_a_path(expression, seed=0, terms=60):
    """The value along a random path that is known in advance, adding the sums up term by term."""

    def value(node, position):
        if isinstance(node, hc.E):
            return value(node.argument, position)
        if isinstance(node, Series):
            term, _, discount = node.args
            return sum(value(discount, n) ** n * value(term, n) for n in range(terms))
        if isinstance(node, hc.Variable):
            date = sp.S(node.shift).subs(k, position)
            return random.Random(f"{seed} {node.base} {date}").uniform(0.8, 1.2)
        if node.is_Symbol:
            return {beta: 0.5, theta: 0.4, eps: 3.5, k: position}[node]
        return float(
            node.func(*(value(part, position) for part in node.args)) if node.args else node
        )

    return value(sp.sympify(expression, strict=True), 0)


def test_the_price_of_a_share_has_the_textbook_recursion():
    price = hc.DiscountedSum(lam(k) / lam * d(k), k, discount=beta)
    expected = hc.Equation(V, d + beta * hc.E(lam(+1) / lam * V(+1)))
    hc.assert_equivalent(price.recursion(V), expected)


def test_calvo_pricing_gives_the_textbook_markup_over_two_sums():
    costs, revenues = PROFIT.margins(p)
    hc.assert_equivalent(costs.term, lam(k) * y(k) * mc(k) * P(k) ** eps)
    hc.assert_equivalent(revenues.term, lam(k) * y(k) * P(k) ** (eps - 1))
    condition = hc.substitute(PROFIT.first_order_condition(p), {costs: K, revenues: F})
    hc.assert_equivalent(condition, hc.Equation(p, eps / (eps - 1) * K / F))


@pytest.mark.parametrize(
    "term",
    [
        PROFIT.term,
        sp.log(p) * y(k) - p**2 * mc(k) + d(k),
        -((p - mc(k)) ** 2),
        sp.log(p + y(k)) - k * p,
        (p * P(k) / P) ** (1 - eps) * (y(k) - y * p) * (1 + p),
    ],
)
def test_the_condition_is_the_derivative_of_the_sum(term):
    condition = hc.DiscountedSum(term, k, discount=theta).first_order_condition(p).result
    derivative = hc.DiscountedSum(term.diff(p), k, discount=theta)
    assert on_a_path(condition.residual) == pytest.approx(on_a_path(derivative), rel=1e-10)


@pytest.mark.parametrize(
    "term",
    [
        y(k),
        y(k + 1),
        y(k) - theta * y(k - 1),
        y * d(k),
        theta**k * y(k),
        (P(k - 1) / P(-1)) ** theta * (P(k) / P) ** (eps - 1) * y(k),
        (lam(k) / lam) ** -eps * sp.exp(d(k)),
    ],
)
def test_every_line_of_a_recursion_adds_up_to_the_sum(term):
    total = hc.DiscountedSum(term, k, discount=beta)
    for step in total.recursion(V).steps:
        line = hc.Derivation.of([step]).result.rhs.subs(V(+1), hc.shift(total, 1))
        assert on_a_path(line) == pytest.approx(on_a_path(total), rel=1e-10)


def test_a_first_term_in_the_future_stays_under_the_expectation():
    recursion = hc.DiscountedSum(d(k + 1), k, discount=beta).recursion(V).result
    assert recursion.rhs == hc.E(d(+1)) + beta * hc.E(V(+1))


@pytest.mark.parametrize(
    "term", [PROFIT.term, k * y(k), (P(k) / P) ** d(k), y(k) - y, y(2 * k), y(+1) * d(k)]
)
def test_a_sum_without_a_recursion_is_refused(term):
    with pytest.raises(hc.HabitcourseError, match="no recursion"):
        hc.DiscountedSum(term, k, discount=beta).recursion(V)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: hc.DiscountedSum(y, sp.Symbol("k"), discount=beta), "integer=True"),
        (lambda: hc.DiscountedSum("y(k)", k, discount=beta), "Expected a number"),
        (lambda: hc.DiscountedSum(y(k), k, discount=lam(+1) / lam), "not a constant"),
        (lambda: hc.DiscountedSum(y(k), k, discount=beta**k), "not a constant"),
        (lambda: PROFIT.first_order_condition(beta), "must be a Variable"),
        (lambda: PROFIT.first_order_condition(y(k)), "known at t"),
        (lambda: PROFIT.first_order_condition(d), "must hold d"),
        (lambda: PROFIT.margins(y), "use Lagrangian"),
        (lambda: PROFIT.recursion("V"), "Variable dated t"),
        (lambda: PROFIT.recursion(y), "already in the sum"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(hc.HabitcourseError, match=message):
        mistake()


def test_a_sum_is_shown_as_on_a_blackboard():
    shown = hc.DiscountedSum(y(k), k, discount=beta * theta)._repr_latex_()
    assert r"\mathrm{E}_{t}" in shown
    assert r"\sum_{k=0}^{\infty} (\beta \theta)^{k}\,y_{t+k}" in shown
