"""An item's name from the items file, as it stands beside the id."""

from typing import Any

from winterscli.phrases import printable
from winterscli.running.result import Result
from winterscli.series import Series

_MOST_CELLS = 48  # of a terminal, where a Chinese character takes two
_CUT = "..."


def name_of(series: Series) -> str:
    """On one line. It is empty if there is none, or if it only repeats the id."""
    name = series.item.name
    return " ".join(name.split()) if name != series.id else ""


def short_name(series: Series) -> str:
    """A long name loses its middle, since a size or a colour at its end tells it from others."""
    name = printable(name_of(series))
    if not name:
        return ""
    from rich.cells import cell_len, chop_cells

    if cell_len(name) <= _MOST_CELLS:
        return name
    tail_cells = _MOST_CELLS // 3
    head = chop_cells(name, _MOST_CELLS - tail_cells - len(_CUT))[0]
    tail = next(name[at:] for at in range(-tail_cells, 0) if cell_len(name[at:]) <= tail_cells)
    return f"{head.rstrip()}{_CUT}{tail.lstrip()}"


def label(result: Result[Any], at: int) -> str:
    """For a heading or a sentence: "K02 (Glass kettle)"."""
    series = result.data.series[at]
    name = short_name(series)
    return result.data.label(series.id) + (f" ({name})" if name else "")
