"""The soft-drink sales a year at a time, for several files or sheets."""

from support import SALES, months

MONTH_NAMES = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
YEARS = {"1999": SALES[:12], "2000": SALES[12:]}
WHOLE = {"units": ("1999-01", SALES)}


def year(name, title="units"):
    return [("month", title), *zip(months(12, f"{name}-01"), YEARS[name], strict=True)]
