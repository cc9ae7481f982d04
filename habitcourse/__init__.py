"""Derive, solve and estimate macroeconomic models of habit formation.

The names in this table are the public interface. Each is imported when it is first used, so that
a command pays only for the libraries it needs.
"""

from importlib import import_module
from typing import Any

_EXPORTS = {
    "errors": "HabitcourseError HabitcourseWarning SolutionError",
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'habitcourse' has no attribute {name!r}", name=name)
    return getattr(import_module(f"habitcourse.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
