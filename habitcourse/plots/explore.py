"""Live sliders for any parameters of any model, in a running notebook."""

import io
import math
from collections.abc import Sequence
from html import escape
from typing import Any

from habitcourse.errors import HabitcourseError, unknown_name
from habitcourse.plots.responses import plot_responses
from habitcourse.solve.model import Model
from habitcourse.symbolic.interval import Interval


def explore(
    model: Model,
    parameters: str | Sequence[str],
    variables: str | Sequence[str] | None = None,
    *,
    periods: int = 40,
    **ranges: tuple[float, float],
) -> Any:
    """Impulse responses that follow sliders: ``explore(model, "chi phi_x", "y c h")``.

    A slider spans its parameter's range, or the one you give, as in ``phi_x=(0, 5)``. Where the
    model has no solution, the reason takes the figure's place. Needs ipywidgets.
    """
    try:
        import ipywidgets as widgets
    except ImportError:
        raise HabitcourseError("Sliders need ipywidgets: pip install ipywidgets") from None

    baseline = model.solve()
    if not baseline.shocks:
        raise HabitcourseError("The model has no shock, so there are no responses to explore.")
    declared = {parameter.name: parameter for parameter in model.parameters}
    sliders = {}
    for name in [*(parameters.split() if isinstance(parameters, str) else parameters), *ranges]:
        if name not in declared:
            raise unknown_name("parameter", name, declared)
        value = baseline.steady[name]
        model.with_parameters(**{name: value})  # refuses a calibrated parameter
        low, high = ranges.get(name) or _span(value, declared[name].within)
        sliders[name] = widgets.FloatSlider(
            value,
            min=low,
            max=high,
            step=(high - low) / 200,
            description=name,
            readout_format=".3g",
            continuous_update=False,
        )
    shock = widgets.Dropdown(options=baseline.shocks, description="shock")
    picture, message = widgets.Image(format="png"), widgets.HTML()

    def redraw(_: Any = None) -> None:
        try:
            solution = model.solve(**{name: slider.value for name, slider in sliders.items()})
        except HabitcourseError as error:
            picture.layout.display, message.value = "none", f"<pre>{escape(str(error))}</pre>"
            return
        cases = {"chosen values": solution, "starting values": baseline}
        tables = {label: case.irf(shock.value, periods=periods) for label, case in cases.items()}
        drawing = io.BytesIO()
        plot_responses(tables, variables or baseline.names[:6]).savefig(drawing, format="png")
        picture.value, picture.layout.display, message.value = drawing.getvalue(), None, ""

    for control in (shock, *sliders.values()):
        control.observe(redraw, "value")
    redraw()
    return widgets.VBox([shock, *sliders.values(), message, picture])


def _span(value: float, within: Interval) -> tuple[float, float]:
    reach = 2 * abs(value) or 2
    low = within.low if math.isfinite(within.low) else value - reach
    high = within.high if math.isfinite(within.high) else value + reach
    margin = (high - low) / 200
    low, high = low + margin * (low not in within), high - margin * (high not in within)
    return min(low, value), max(high, value)
