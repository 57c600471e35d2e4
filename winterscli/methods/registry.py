"""Every method by name, and the reading of `NAME:key=value,...`.

Modules load on first use, so that help and completion can list the names without numpy.
"""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from difflib import get_close_matches
from importlib import import_module
from typing import TYPE_CHECKING

from winterscli.errors import UsageError
from winterscli.phrases import quoted

if TYPE_CHECKING:
    from winterscli.methods.base import Method

METHODS = {
    "auto": "auto.combination:Auto",
    "winters": "winters:Winters",
    "ses": "holt:Ses",
    "holt": "holt:Holt",
    "damped": "holt:Damped",
    "brown": "brown:Brown",
    "ma": "averages:MovingAverage",
    "wma": "averages:WeightedAverage",
    "dma": "averages:DoubleAverage",
    "trend": "trend:Trend",
    "seasonal-trend": "seasonal_trend:SeasonalTrend",
    "gm11": "grey:Grey",
    "bpnn": "neural:Network",
    "grey-bpnn": "grey_neural:GreyNetwork",
    "naive": "naive:Naive",
    "snaive": "naive:SeasonalNaive",
    "theta": "theta:Theta",
    "croston": "croston:Croston",
    "arima": "arima.method:Arima",
}
_ONLY_IF_NAMED = ("arima", "dma")  # in a comparison
_WITH_A_POINT = " Write decimals with a point, as in alpha=0.5."


def method_class(name: str) -> type["Method"]:
    if name not in METHODS:
        guess = "".join(f" Did you mean {close}?" for close in get_close_matches(name, METHODS, 1))
        raise UsageError(
            f"There is no method {quoted(name)}.{guess} The methods are: {', '.join(METHODS)}."
        )
    module, _, attribute = METHODS[name].partition(":")
    found: type[Method] = getattr(import_module(f"winterscli.methods.{module}"), attribute)
    return found


def parse_method(spec: str, shortcuts: Mapping[str, object] | None = None) -> "Method":
    """The settings that a spec names. `shortcuts` are keys that came as flags, None if absent."""
    if not isinstance(spec, str):
        raise UsageError(f"Give one method, not {spec!r}. To try several, use compare.")
    name, _, rest = (part.strip() for part in spec.lower().partition(":"))
    kind = method_class(name)
    known = {key.name: key.metadata for key in fields(kind)}
    pairs = [pair.partition("=")[::2] for pair in rest.split(",") if pair.strip()]
    pairs += [(key, str(value)) for key, value in (shortcuts or {}).items() if value is not None]
    settings: dict[str, object] = {}
    for key, text in ((key.strip(), text.strip().lower()) for key, text in pairs):
        if key not in known:
            valid = f"Its keys are: {', '.join(known)}." if known else "It has no keys."
            if key.isdigit():
                valid += _WITH_A_POINT
            raise UsageError(f"{name} has no key {quoted(key)}. {valid}")
        try:
            value = known[key]["read"](text)
        except ValueError:
            raise UsageError(
                f"{key} of {name} must be {known[key]['expects']}, not {quoted(text)}."
                + _WITH_A_POINT * ("," in text)
            ) from None
        if settings.setdefault(key, value) != value:
            raise UsageError(f"{key} is given twice, with different values. Give it once.")
    return kind(**settings)


def choose_method(spec: str | None, default: str, shortcuts: Mapping[str, object]) -> "Method":
    """Constants that are given without a method select `winters`."""
    if spec is None:
        spec = "winters" if any(value is not None for value in shortcuts.values()) else default
    return parse_method(spec, shortcuts)


def choose_methods(specs: Sequence[str], shortcuts: Mapping[str, object]) -> dict[str, "Method"]:
    """Several methods by their specs, or all of them. Each takes the shortcuts that it has."""
    given = {key: value for key, value in shortcuts.items() if value is not None}
    usual = ["winters"] if given else [name for name in METHODS if name not in _ONLY_IF_NAMED]
    keys = {spec: vars(parse_method(spec)) for spec in specs or usual}
    for key in given:
        if not any(key in own for own in keys.values()):
            raise UsageError(f"None of the methods compared has the key {key}. Leave out --{key}.")
    return {
        spec: parse_method(spec, {key: given[key] for key in given if key in own})
        for spec, own in keys.items()
    }
