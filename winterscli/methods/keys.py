"""The keys of a method: each field of its settings says how its text is read."""

from collections.abc import Callable
from dataclasses import field
from typing import Any


def _key(default: object, read: Callable[[str], object], expects: str) -> Any:
    return field(default=default, metadata={"read": read, "expects": expects})


def _checked(value: Any, valid: bool) -> Any:
    if not valid:
        raise ValueError(value)
    return value


def constant() -> Any:
    return _key(None, lambda text: _checked(float(text), 0 <= float(text) <= 1), "from 0 to 1")


def damping(default: float | str) -> Any:
    def read(text: str) -> object:
        return text if text == "auto" else _checked(float(text), 0 < float(text) <= 1)

    return _key(default, read, "above 0 and at most 1, or auto")


def choice(default: str | None, choices: tuple[str, ...]) -> Any:
    return _key(default, lambda text: _checked(text, text in choices), " or ".join(choices))


def whole(default: int | None, low: int, high: int) -> Any:
    def read(text: str) -> object:
        return _checked(int(text), low <= int(text) <= high)

    return _key(default, read, f"a whole number from {low:,} to {high:,}")


def weight_list() -> Any:
    def read(text: str) -> object:
        weights = tuple(map(float, text.split("/")))
        return _checked(weights, min(weights) >= 0 and 0 < sum(weights) < float("inf"))

    return _key(None, read, "numbers of 0 or more, oldest first, as in 1/2/3")


def orders(letters: str, most: int) -> Any:
    def read(text: str) -> object:
        ar, differences, ma = map(int, text.split("/"))
        return _checked(
            (ar, differences, ma), 0 <= min(ar, ma) <= max(ar, ma) <= most and 0 <= differences <= 2
        )

    return _key(None, read, f"{letters}, as in 0/1/1, with orders up to {most} and 2 differences")
