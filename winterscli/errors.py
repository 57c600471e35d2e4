"""The errors that users see."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any


class WintersError(Exception):
    """The input or the request cannot be served. The message names the cause and the cure."""


class UsageError(WintersError):
    """An option is wrong whatever the data holds."""


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise UsageError(f'{name} cannot be "{value}". Choose from: {", ".join(choices)}.')


def require_between(name: str, value: Any, low: float, high: float, reach: bool = False) -> None:
    """The low end is left out, and so is the high one unless the value may `reach` it."""
    if not (isinstance(value, Real) and (low < float(value) < high or (reach and value == high))):
        top = f"at most {high:g}" if reach else f"below {high:g}"
        raise UsageError(f"{name} must be above {low:g} and {top}, not {value!r}.")


def require_count(name: str, value: Any, least: int = 1) -> None:
    if value is not None and not (isinstance(value, Integral) and int(value) >= least):
        raise UsageError(f"{name} must be a whole number, {least} or more, not {value!r}.")
