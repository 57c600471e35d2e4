"""The errors that users see."""

from collections.abc import Collection


class WintersError(Exception):
    """The input or the request cannot be served. The message names the cause and the cure."""


class UsageError(WintersError):
    """An option is wrong whatever the data holds."""


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if value not in choices:
        raise UsageError(f'{name} cannot be "{value}". Choose from: {", ".join(choices)}.')


def require_between(name: str, value: float, low: float, high: float) -> None:
    """Both ends are left out."""
    if not low < value < high:
        raise UsageError(f"{name} must lie between {low:g} and {high:g}, not {value:g}.")


def require_count(name: str, value: int | None, least: int = 1) -> None:
    if value is not None and (value != int(value) or value < least):
        raise UsageError(f"{name} must be a whole number, {least} or more, not {value}.")
