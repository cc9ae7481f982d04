import math
import pickle
import random

import pytest
import sympy as sp

from habitcourse.errors import HabitcourseError
from habitcourse.symbolic.equations import E
from habitcourse.symbolic.grammar import ExpressionError, parse_equation, parse_expression
from habitcourse.symbolic.symbols import Variable

c = Variable("c")


def resolve(name, shift):
    if name == "unknown":
        raise HabitcourseError("No such name.")
    return c(shift) if name == "c" else sp.Symbol(name)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^-1*4", 2),
        ("2**3/4/2", 1),
        ("1-2-3", -4),
        ("2*-3 - -1", -5),
        ("1 < 2 == 1", 1),
        ("1 + 1 > 3", 0),
        ("0.5 == 1/2", 1),
        ("1d2 + .5 + 2. + 1E-1", 102.6),
        ("LN(EXP(2)) + log10(1000)", 5),
        ("cbrt(-8) + abs(-1) + sign(-3)", -2),
        ("max(1, 2) - min(1, 2)", 1),
        ("normcdf(1.96)", 0.9750021048517795),
        ("normpdf(3, 1, 2)", math.exp(-0.5) / (2 * math.sqrt(2 * math.pi))),
        ("12^0.123456789", 12**0.123456789),
    ],
)
@pytest.mark.parametrize("exact", [True, False])
def test_values_follow_dynares_precedence(text, value, exact):
    assert float(parse_expression(text, resolve, exact=exact)) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "E", "I", "S", "N", "pi", "β"])
def test_sympys_own_names_are_ordinary(name):
    assert parse_expression(name, resolve) == sp.Symbol(name)


def test_dates_and_operators_on_time():
    text = "c(+1) - c(-2) = STEADY_STATE(c(1)) + EXPECTATION(-1)(c)"
    assert parse_equation(text, resolve) == (c(1) - c(-2), c.ss + E(c, -1))
    assert parse_equation("diff(c)", resolve) == (c - c(-1), None)


def test_decimals_are_fractions_only_when_asked():
    assert parse_expression("0.1", resolve) == sp.Rational(1, 10)
    assert parse_expression("0.1", resolve, exact=False) == sp.Float(0.1)


@pytest.mark.parametrize(
    ("text", "column", "reason"),
    [
        ("", 1, "ends too early"),
        ("a + ", 4, "ends too early"),
        ("2 a", 3, r"\* is missing"),
        ("a*(b + c", 3, "never closed"),
        ("a + b)", 6, "closes nothing"),
        ("a^b^c", 4, "needs brackets"),
        ("c[-1]", 2, "round brackets"),
        ("1 + beta(1 - c)", 5, r"write beta\*"),
        ("1 + unknown", 5, "No such name"),
        ("max(1)", 1, "takes 2 arguments"),
        ("a/0", 2, "divides by zero"),
        ("a + log(-1)", 5, "no finite real value"),
        ("__import__('os')", 12, "not expected"),
        ("c(-100000)", 1, "limited"),
        ("9^(9^(9^9))", 5, "too large"),
        ("(2*a)^1e300", 6, "too large"),
        ("exp(1e300*log(2))", 1, "too large"),
        ("1e999999999", 1, "too large"),
        ("(" * 51 + "a" + ")" * 51, 51, "nested"),
    ],
)
def test_errors_point_at_their_column(text, column, reason):
    with pytest.raises(ExpressionError, match=reason) as caught:
        parse_expression(text, resolve)
    assert caught.value.column == column
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_long_sums_and_the_deepest_nesting_are_read():
    assert parse_expression("+".join(["a"] * 3000), resolve) == 3000 * sp.Symbol("a")
    assert parse_expression("1+a*exp(" * 50 + "a" + ")" * 50, resolve).count(sp.exp) == 50


def test_random_text_is_read_or_refused():
    pieces = [*"ac()+-*/^,<", "(-1)", "0", "9", "1e308", "0.123456789", "exp(", "log(", "max("]
    generator = random.Random(0)
    read = 0
    for _ in range(5000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 8)))
        try:
            value = parse_expression(text, resolve)
        except ExpressionError as error:
            assert 0 <= error.offset <= len(text)
        else:
            assert not value.has(sp.zoo, sp.nan, sp.oo, sp.I)
            read += 1
    assert read > 100
