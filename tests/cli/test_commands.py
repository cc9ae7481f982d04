import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import habitcourse as hc
from habitcourse.models import NAMES


def test_models(run):
    assert [line.split()[0] for line in run("models")[1].splitlines()[1:]] == list(NAMES)


def test_steady(run):
    found = json.loads(run("steady rbc_habit --set chi=0 --set phi_x=2 --json")[1])
    assert list(found) == ["steady_state", "parameters"]
    assert found["steady_state"]["h"] == pytest.approx(0.35, abs=1e-6)
    assert found["parameters"]["phi_x"] == 2
    assert "1.30049  output" in run("steady rbc_habit")[1]


def test_irf_csv_is_the_python_result_at_full_precision(run):
    text = run("irf rbc_habit --shock e_g --size -0.02 --periods 7 --units level --csv")[1]
    found = pd.read_csv(io.StringIO(text), index_col="period")
    solution = hc.load_model("rbc_habit").solve()
    assert found.equals(solution.irf("e_g", size=-0.02, periods=7, units="level"))


def test_irf_table_is_aligned(run):
    lines = run("irf rbc_habit --shock e_a")[1].splitlines()
    assert len(lines) == 41
    assert len(set(map(len, lines))) == 1


def test_a_plot_overwrites_nothing(run, tmp_path):
    picture = tmp_path / "responses.png"
    assert run("irf rbc_habit --shock e_a --plot", picture)[0] == 0
    assert picture.read_bytes().startswith(b"\x89PNG")
    picture.write_text("mine")
    status, _, error = run("irf rbc_habit --shock e_a --plot", picture)
    assert (status, picture.read_text()) == (1, "mine")
    assert "already exists" in error


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("steady rbc", "Did you mean 'rbc_habit'"),
        ("steady missing.mod", "missing.mod"),
        ("steady rbc_habit --set chi", "like chi=0.5"),
        ("steady rbc_habit --set chi=nan", "like chi=0.5"),
        ("steady rbc_habit --set chi=1", "[0, 1)"),
        ("irf rbc_habit --shock a", "Did you mean 'e_a'"),
        ("irf rbc_habit --shock e_a --periods -1", "periods must be"),
        ("irf rbc_habit --shock e_a --size nan", "finite"),
        ("irf rbc_habit --shock e_a --size 1e308", "smaller"),
        ("irf rbc_habit --shock e_a --plot x.docx", ".png, .pdf or .svg"),
        ("irf rbc_habit --shock e_a --plot no/such/folder.png", "folder"),
        ("irf rbc_habit --shock e_a --set rho_a=1.1", "rho_a"),
    ],
)
def test_errors_go_to_standard_error_alone(run, line, message):
    status, output, error = run(line)
    assert status != 0
    assert output == ""
    assert message in error


def test_responses_import_no_heavy_library():
    script = (
        "import sys; from habitcourse.cli import main;"
        "main('irf rbc_habit --shock e_a --csv'.split());"
        "sys.exit(sorted({'pandas', 'matplotlib', 'statsmodels', 'lark'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("method", ["second-order", "nonlinear --announced 2"])
def test_irf_methods_are_the_python_results(run, method):
    _, out, _ = run(f"irf rbc_habit --shock e_a --size 0.1 --csv --method {method}")
    model = hc.load_model("rbc_habit")
    if method == "second-order":
        expected = hc.second_order(model).irf("e_a", size=0.1)
    else:
        expected = hc.perfect_foresight(model, {"e_a": [0, 0, 0.1]})
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out), index_col=0), expected)
