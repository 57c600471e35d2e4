"""Sizes past which a request is refused before memory is spent on it."""

from winterscli.errors import WintersError

FILE_BYTES = 2_000_000_000
COLUMNS = 250_000
CELLS = 250_000_000
PERIODS = 200_000
HORIZON = 10_000
PLANNED_ORDERS = 1_000
GRID_SIZE = 20_000_000
ROWS = 75_000_000
MAGNITUDE = 1e100


def enforce(size: int, limit: int, what: str, cure: str) -> None:
    if size > limit:
        raise WintersError(f"{what}: {size:,} is past the limit of {limit:,}. {cure}")


def enforce_periods(count: int) -> None:
    enforce(count, ROWS, "Periods in all series", "Choose some with --only.")
