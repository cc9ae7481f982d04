import re

import numpy as np
import pytest

import habitcourse as hc

model = hc.load_model("rbc_habit")
CASES = {chi: model.solve(chi=chi).irf("e_a") for chi in (0, 0.5, 0.9)}


def test_a_panel_for_each_variable_and_a_line_for_each_case():
    figure = hc.plot_responses(CASES, "c h")
    assert [axes.get_title() for axes in figure.axes] == ["Consumption", "Hours"]
    assert figure.axes[0].get_ylabel() == "% from steady state"
    lines = figure.axes[1].lines[1:]
    np.testing.assert_array_equal(lines[2].get_ydata(), CASES[0.9]["h"])
    assert len({line.get_linestyle() for line in lines}) == 3


def test_an_unknown_variable_suggests_the_nearest():
    with pytest.raises(hc.HabitcourseError, match="Did you mean 'c'"):
        hc.plot_responses(CASES, "C")


def test_a_slider_holds_every_frame_and_shows_one():
    html = hc.plot_slider(CASES, "c", label="<i>", alt='"><script>', start=1)._repr_html_()
    frames = re.findall(r'<polyline[^>]*data-frame="(\d)"( style="display:none")?', html)
    assert [frame for frame, hidden in frames if not hidden] == ["2"]
    assert len(frames) == 3
    assert "<script>" not in html
    assert "<i>" not in html


def test_live_sliders_redraw_and_explain_a_failure():
    _, chi, message, picture = hc.explore(model, "chi", "c", chi=(0, 1)).children
    before = bytes(picture.value)
    chi.value = 0.9
    assert bytes(picture.value) != before
    chi.value = 1
    assert "must lie in [0, 1)" in message.value
    assert picture.layout.display == "none"
