import numpy as np
import pytest

import habitcourse as hc


@pytest.mark.parametrize(("alpha", "gamma"), [(0, 0.7), (0.3, 5), (0.7, 2)])
def test_without_surprises_the_equation_holds_in_every_row(alpha, gamma):
    panel = hc.simulate_panel(40, alpha=alpha, gamma=gamma, delta=0.3, sigma2=0, surprise_sd=0)
    wide = panel.pivot(index="year", columns="household")
    c = wide["consumption"]
    weighted = np.exp(0.3 * wide["family_size"]) * (c / c.shift() ** alpha) ** (1 - gamma)
    marginal = (weighted - alpha * 0.96 * weighted.shift(-1)) / c
    ratio = 0.96 * (1 + wide["interest_rate"]) * marginal.shift(-1) / marginal
    np.testing.assert_allclose(ratio.iloc[1:-2], 1, rtol=1e-10)


def test_large_surprises_leave_the_equation_true_on_average():
    panel = hc.simulate_panel(30_000, sigma2=0, delta=0, surprise_sd=0.08)
    truth = {"alpha": 0.5, "beta": 0.96, "gamma": 3, "sigma2": 0}
    fit = hc.estimate_euler(panel, ["interest_rate", "growth", "growth^2"], fix=truth)
    assert fit.p_value > 0.01


def test_noise_attrition_and_rates_have_the_sizes_asked_for():
    panel = hc.simulate_panel(8000, sigma2=0.02, attrition=0.1, rate_sd=0.05)
    noise = np.log(panel["consumption"] / panel["true_consumption"])
    assert noise.groupby(panel["household"]).diff().var() == pytest.approx(0.04, rel=0.03)
    assert (panel["year"] == 6).sum() == pytest.approx(8000 * 0.9**5, rel=0.03)
    assert panel["interest_rate"].std() == pytest.approx(0.05, rel=0.15)


def test_the_seed_fixes_the_panel():
    first, again, other = (hc.simulate_panel(5, seed=seed) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"alpha": 0.992, "beta": 0.971, "gamma": 7.98}, "marginal utility is negative"),
        ({"alpha": 1, "beta": 1}, "alpha . beta < 1"),
        ({"alpha": 0.9, "gamma": 0.5}, "gamma is too low"),
        ({"sigma2": -1}, "zero or more"),
        ({"attrition": 1}, "attrition"),
    ],
)
def test_impossible_designs_are_refused(options, words):
    with pytest.raises(hc.HabitcourseError, match=words):
        hc.simulate_panel(200, **options)
