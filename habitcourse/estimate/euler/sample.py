"""From a panel, one row a household and year, to the arrays that the Euler equation needs.

The equation of year t uses consumption in t-1, t, t+1 and t+2; without habit, in t and t+1 alone.
Neighbouring years are found by date and never by position, so that no gap is bridged.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habitcourse.errors import HabitcourseError, counted, unknown_name

_TERM = re.compile(r"(?P<column>.+?)(\((?P<shift>[+-]?\d{1,3})\))?(\^(?P<power>[1-9]))?")


@dataclass(frozen=True)
class Sample:
    """The usable household-years, which run along the last axis of each array."""

    rows: pd.DataFrame
    log_growth: np.ndarray  # into t, t+1 and t+2
    log_return: np.ndarray  # from t to t+1
    shifters: list[str]
    shifter_changes: np.ndarray  # into t+1 and t+2, by shifter
    instruments: dict[str, np.ndarray]
    report: pd.Series


class Panel:
    """A checked and sorted panel, whose columns can be read at any lead or lag."""

    def __init__(self, table: pd.DataFrame) -> None:
        if not isinstance(table, pd.DataFrame):
            raise HabitcourseError("The panel must be a DataFrame. Read a file with read_panel.")
        if "household" in table.index.names and "household" not in table:
            table = table.reset_index()
        if table.columns.has_duplicates:
            raise HabitcourseError("Two columns of the panel have the same name. Rename one.")
        self.table = table
        for name in ("household", "year"):
            self._refuse(self._column(name).isna(), f"The {name} is missing", "Fill it in.")
        # Sorted labels make every sum, and so its rounding, the same for any order of the rows.
        household, year = pd.factorize(table["household"], sort=True)[0], self.numbers("year")
        self._refuse(year % 1 != 0, "The year is not a whole number", "Number periods 1, 2, ...")
        order = np.lexsort((year, household))
        self.table, self.household = table.iloc[order], household[order]
        self.year = year[order].astype(np.int64)
        self._refuse(
            np.append(False, (np.diff(self.household) == 0) & (np.diff(self.year) == 0)),
            "A household-year is repeated",
            "Keep one row for each household and year.",
        )
        self._neighbours: dict[int, np.ndarray] = {}
        consumption = self.numbers("consumption")
        self._refuse(
            consumption <= 0,
            "The consumption is zero or negative",
            "Give positive levels, not logarithms, and leave the cell empty if it is unknown.",
        )
        self.growth = consumption / self.shifted(consumption, -1)
        self.rate = self.numbers("interest_rate")
        self._check_rate()

    def _column(self, name: str) -> pd.Series:
        if name not in self.table:
            raise unknown_name("column", name, map(str, self.table.columns))
        return self.table[name]

    def _refuse(self, faulty: np.ndarray, fault: str, remedy: str) -> None:
        if faulty.any():
            first = self.table.filter(["household", "year"])[faulty].astype(str).iloc[0]
            place = ", ".join(f"{name} {value}" for name, value in first.items())
            if self.table.index.name == "row":  # as read_panel numbers them
                place += f" (row {first.name} of the file)"
            rows = counted(faulty.sum(), "row")
            raise HabitcourseError(f"{fault} in {rows}, first at {place}. {remedy}")

    def _check_rate(self) -> None:
        known = self.rate[~np.isnan(self.rate)]
        if known.size and np.median(np.abs(known)) > 0.5:
            gross = known.min() > 0.5 and 0.9 < np.median(known) < 1.2
            look, remedy = (
                ("a gross return", "Subtract 1") if gross else ("per cent", "Divide by 100")
            )
            raise HabitcourseError(
                f"The interest_rate looks like {look}: its typical size is "
                f"{np.median(np.abs(known)):.3g}. {remedy}, so that 3% is written 0.03."
            )
        self._refuse(
            self.rate <= -1,
            "The interest_rate is -1 or less",
            "If it is in per cent, divide by 100; if it marks a missing value, empty the cell.",
        )

    def numbers(self, name: str) -> np.ndarray:
        column = self._column(name)
        values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
        self._refuse(
            (~np.isfinite(values) | (column.dtype.kind in "mM")) & column.notna().to_numpy(),
            f"The {name} is not a finite number",
            "Correct or empty the cell.",
        )
        return values

    def shifted(self, values: np.ndarray, shift: int) -> np.ndarray:
        """Each row's value ``shift`` years later, or NaN if the household has no such year."""
        if shift not in self._neighbours:
            found = np.full(len(values), -1)
            # Rows are sorted, so the year sought is at most that many rows away.
            for step in range(min(abs(shift) + 1, len(values))):
                early, late = slice(len(values) - step), slice(step, None)
                match = np.flatnonzero(
                    (self.household[early] == self.household[late])
                    & (self.year[late] - self.year[early] == abs(shift))
                )
                here, there = (match, match + step) if shift > 0 else (match + step, match)
                found[here] = there
            self._neighbours[shift] = found
        return np.append(values, np.nan)[self._neighbours[shift]]

    def parse(self, term: str) -> tuple[str, int, int]:
        """The column, shift and power of a term such as ``income(-1)`` or ``age^2``."""
        match = _TERM.fullmatch(term)
        if term in self.table or match is None:
            return term, 0, 1
        return match["column"], int(match["shift"] or 0), int(match["power"] or 1)

    def term(self, term: str) -> np.ndarray:
        column, shift, power = self.parse(term)
        built_in = column == "growth" and column not in self.table
        return (
            self.shifted(np.log(self.growth) if built_in else self.numbers(column), shift) ** power
        )

    def ever(self, condition: np.ndarray) -> np.ndarray:
        """True in every row of a household that meets the condition in some row."""
        return np.isin(self.household, self.household[condition])

    def changes(self, name: str) -> np.ndarray:
        """True in every row of a household for which a column takes more than one value."""
        return self._column(name).groupby(self.household).transform("nunique").to_numpy() > 1


def select_sample(
    panel: Panel,
    instruments: Sequence[str],
    shifters: Sequence[str],
    habit: bool,
    growth_limits: tuple[float, float] | None,
    ages: tuple[float, float] | None,
    unchanged: Sequence[str],
) -> Sample:
    """Apply the filters in turn, counting the rows that each is the first to drop."""
    for limits, example in ((growth_limits, "0.34 and 3"), (ages, "22 and 65")):
        if limits is not None and not (np.shape(limits) == (2,) and limits[0] < limits[1]):
            raise HabitcourseError(f"A filter needs a lower and a higher limit, like {example}.")
    growth = np.array([panel.shifted(panel.growth, shift) for shift in (0, 1, 2)])
    changes = np.empty((2, len(shifters), len(panel.year)))
    for position, name in enumerate(shifters):
        level = panel.term(name)
        changes[:, position] = np.diff([panel.shifted(level, k) for k in (0, 1, 2)], axis=0)
    if not habit:
        growth[[0, 2]], changes[1] = 1, 0
    values = {name: panel.term(name) for name in instruments}

    drops = {"no consumption": np.isnan(panel.numbers("consumption"))}
    if ages:
        age = panel.numbers("age")
        outside = (age < ages[0]) | (age > ages[1])
        drops[f"household ever aged outside {ages[0]:g} to {ages[1]:g}"] = panel.ever(outside)
    drops |= {f"household's {name} changes": panel.changes(name) for name in unchanged}
    years = "four consecutive years (t-1 to t+2)" if habit else "two consecutive years (t, t+1)"
    drops[f"without {years}"] = np.isnan(growth).any(axis=0)
    if growth_limits:
        (low, high), used = growth_limits, growth if habit else growth[1:2]
        drops[f"growth outside {low:g} to {high:g}"] = ((used < low) | (used > high)).any(axis=0)
    drops["no interest_rate"] = np.isnan(panel.rate)
    drops |= {f"no {name}": np.isnan(column) for name, column in values.items()}
    drops["no taste shifter"] = np.isnan(changes).any(axis=(0, 1))

    keep = np.ones(len(panel.year), dtype=bool)
    counts = {"in the panel": len(keep)}
    for reason, dropped in drops.items():
        if (count := int((keep & dropped).sum())) or not reason.startswith("no "):
            counts[reason] = count
        keep &= ~dropped
    if not keep.any():
        listed = "; ".join(f"{reason}: {count}" for reason, count in counts.items())
        raise HabitcourseError(
            f"No row is usable. The equation needs consumption in {years}; if the survey is not "
            f"annual, number its waves consecutively. Rows {listed}."
        )
    return Sample(
        rows=panel.table[keep],
        log_growth=np.log(growth.compress(keep, axis=-1)),
        log_return=np.log1p(panel.rate[keep]),
        shifters=list(shifters),
        shifter_changes=changes.compress(keep, axis=-1),
        instruments={name: column[keep] for name, column in values.items()},
        report=pd.Series(counts | {"used": int(keep.sum())}, name="rows"),
    )
