"""Forecast sales history: `read` a file or a DataFrame, then pass it to a command's function."""

from typing import TYPE_CHECKING, Any

from winterscli.errors import WintersError

if TYPE_CHECKING:
    from winterscli.api import (
        compare,
        decompose,
        diagnose,
        fit,
        forecast,
        grid,
        order,
        read,
        replay,
        track,
    )

__version__ = "0.3.0"
__all__ = [
    "WintersError",
    "compare",
    "decompose",
    "diagnose",
    "fit",
    "forecast",
    "grid",
    "order",
    "read",
    "replay",
    "track",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `winters --help` does not wait for numpy.
    if name in __all__:
        from winterscli import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
