"""Find a model by name or by path."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from habitcourse.models import NAMES, course_model

if TYPE_CHECKING:
    from habitcourse.solve.model import Model


def load_model(source: str | os.PathLike[str]) -> "Model":
    """One of the course's models, such as ``"rbc_habit"``, or the model in a Dynare file."""
    path = Path(source)
    if source not in NAMES and (path.suffix or len(path.parts) > 1 or os.path.isfile(path)):
        from habitcourse.files.dynare.reader import read_mod

        return read_mod(path)
    return course_model(str(source))
