"""What several commands share: the model argument, NAME=VALUE options and tables."""

import argparse
import json
import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from habitcourse.loading import load_model

if TYPE_CHECKING:
    from habitcourse.solve.model import Model


def assignment(text: str) -> tuple[str, float]:
    """The argparse type of NAME=VALUE."""
    name, _, value = text.partition("=")
    try:
        if name.strip() and math.isfinite(number := float(value)):
            return name.strip(), number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} should be a name and a number, like chi=0.5")


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a course model, or a path to a .mod file")
    parser.add_argument(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter; may be repeated",
    )


def chosen_model(arguments: argparse.Namespace) -> "Model":
    return load_model(arguments.model).with_parameters(**dict(arguments.set))


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], style: str = ".6g") -> None:
    """Aligned columns: text to the left, and numbers, in ``style``, to the right."""
    body = [list(row) for row in rows]
    numeric = [any(not isinstance(row[k], str) for row in body) for k in range(len(header))]
    lines = [list(header)]
    lines += [[format(x, "z" + style) if isinstance(x, float) else str(x) for x in r] for r in body]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print("  ".join(x.rjust(n) if right else x.ljust(n) for x, n, right in cells).rstrip())
