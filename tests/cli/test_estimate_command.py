import json

import pandas as pd
import pytest

import habitcourse as hc

NK = hc.load_model("nk_habit")


@pytest.fixture
def series(tmp_path, monkeypatch):
    data = NK.solve().simulate(80)[["dy", "pi", "R"]]
    data.columns = ["output_growth", "inflation", "interest_rate"]
    data.index = pd.period_range("1990Q1", periods=80, freq="Q", name="quarter")
    monkeypatch.chdir(tmp_path)
    data.to_csv("series.csv")
    return data


def test_evaluate_prints_the_python_likelihood(run, series):
    status, out, _ = run("estimate nk_habit series.csv --evaluate --set b=0.1 --json")
    expected = hc.Posterior(NK, series).log_likelihood(b=0.1)
    assert (status, json.loads(out)) == (0, {"log_likelihood": pytest.approx(expected)})


def test_any_model_is_estimated_and_saved_draws_overwrite_nothing(run, series):
    line = "estimate rbc_habit series.csv --observe output_growth=100*log(y/y(-1))"
    line += " --prior sd_e_a=gamma(0.01,0.005) --draws 300 --save draws.csv --json"
    status, out, _ = run(line)
    saved = pd.read_csv("draws.csv")
    assert status == 0 and len(saved) == 4 * 300
    assert json.loads(out)["posterior"]["sd_e_a"]["mean"] == pytest.approx(saved["sd_e_a"].mean())
    status, out, error = run(line)
    assert (status, out) == (1, "") and "new file" in error
    pd.testing.assert_frame_equal(pd.read_csv("draws.csv"), saved)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("nk_habit absent.csv", "absent.csv"),
        ("rbc_habit series.csv", "--observe"),
        ("nk_habit series.csv --evaluate --set phi_pi=0.5", "indeterminate"),
        ("nk_habit series.csv --draws 3", "draws must be"),
        ("nk_habit series.csv --prior b=beta(2,5)", "prior for b"),
    ],
)
def test_errors_name_their_cause(run, series, line, words):
    status, out, error = run(f"estimate {line}")
    assert (status, out) == (1, "") and words in error
