import pytest

import habitcourse as hc

START = "var c k z; varexo e; parameters a b; a = .3; b = .95;"
LEVELS = f"""{START} model;
    [name='Euler'] 1/c = b/c(+1)*a*exp(z(+1))*k^(a-1);
    [name='output'] c + k = exp(z)*k(-1)^a;
    z = .9*z(-1) + e; end;
    initval; k = .2; c = .4; end;"""
LOGS = f"""{START} model;
    [name='Euler'] exp(-c) = b*exp(-c(+1))*a*exp(z(+1))*exp(k)^(a-1);
    [name='output'] exp(c) + exp(k) = exp(z + a*k(-1));
    z = .9*z(-1) + e; end;
    initval; k = -2; c = -1; end;"""
BY_HAND = f"""{START} model(linear);
    [name='Euler'] c(+1) - c = z(+1) + (a-1)*k;
    [name='output'] (1 - a*b)*c + a*b*k = z + a*k(-1);
    z = EXPECTATION(-1)(z) + e; end;"""


@pytest.mark.parametrize("text", [LEVELS, LOGS], ids=["levels", "logs"])
def test_an_equation_is_linearised_by_its_steady_state(read, text):
    c, k, z, a = *hc.variables("c k"), hc.Variable("z", zero=True), hc.Parameter("a")
    by_hand = hc.Equation(c(+1).hat - c.hat, z(+1) + (a - 1) * k.hat)
    hc.assert_equivalent(hc.linearise_equation(read(text), "Euler").result, by_hand)


@pytest.mark.parametrize("text", [LEVELS, LOGS], ids=["levels", "logs"])
def test_only_the_equation_with_the_slip_disagrees(read, text):
    model = read(text)
    assert hc.check_system(model, read(BY_HAND))
    slipped = read(BY_HAND.replace("a*k(-1)", "a*k"))
    assert hc.check_system(model, slipped).wrong == ["output"]


def test_other_names_must_be_matched(read):
    model, renamed = read(LEVELS), read(BY_HAND.replace("k", "kk"))
    with pytest.raises(hc.HabitcourseError, match="kk.*\n.*names="):
        hc.check_system(model, renamed)
    assert hc.check_system(model, renamed, names={"kk": "k"})
