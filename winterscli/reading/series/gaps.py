"""Why periods are absent, and the one cure that is likely for each cause."""

import numpy as np

from winterscli.arrays import Bools, Ints
from winterscli.errors import WintersError
from winterscli.notes import Note
from winterscli.periods import DAY, PERIODS_IN_A_WEEK, Calendar, month_numbers, month_starts
from winterscli.phrases import counted, flags
from winterscli.reading.findings import Findings
from winterscli.reading.meaning.frequency import for_summing
from winterscli.reading.series.observations import Observations

_IMPLAUSIBLE_PAUSE = 10 * 366 * DAY


def want_summing(
    found: Observations, refused: Bools, calendar: Calendar, findings: Findings
) -> Note | None:
    """One failure for all series, if most have their rows strewn over the days or hours."""
    if calendar.frequency not in PERIODS_IN_A_WEEK or refused.mean() <= 0.5:
        return None
    found = found.take(refused[found.owners])
    moments = calendar.starts(np.unique(found.times))
    if np.diff(moments).max() > np.ptp(moments) / 2:
        return None  # one long pause
    freq = _fitting_frequency(found, calendar, moments)
    periods = "hours" if calendar.frequency == "hourly" else "days"
    return Note(
        "gaps",
        f"{findings.name} has no row on most {periods}, so its rows need summing. Run the command "
        f"again with {findings.combining('--freq', freq)}.",
    )


def _fitting_frequency(found: Observations, calendar: Calendar, moments: Ints) -> str:
    months = month_numbers(moments)
    days_of_month = np.unique((moments - month_starts(months)) // DAY)
    if (
        np.ptp(months) >= 2
        and len(days_of_month) <= 1.5 * np.bincount(months - months[0]).max() < 20
    ):
        return "monthly"  # the same days of each month, which weeks would share out unevenly
    return for_summing(calendar.starts(found.times), found.owners)


def refusal(own: Observations, calendar: Calendar, missing: str, findings: Findings) -> str:
    """For a series that has gaps under --missing error, or too many to interpolate."""
    steps = np.diff(own.times)
    absent = int(steps.sum() - len(steps))
    if missing == "error":
        first = own.times[np.flatnonzero(steps > 1)[0]] + 1
        return (
            f"{findings.name} has no value for {counted(absent, 'period')}, first "
            f"{calendar.label(first)}. Add the data, or give {flags(('--missing', 'interpolate'))}."
        )
    cure = f"If no row means no sale, give {flags(('--missing', 'zero'))}."
    if absent - (steps.max() - 1) < len(own.times) / 2 and steps.max() > 12:
        cure = "Correct a mistyped year there, or choose a part with --from or --until."
    gap = _largest_gap(own.times, own.lines, calendar, findings)
    return (
        f"{findings.name}: interpolation would make up {absent:,} of {absent + len(own.times):,} "
        f"periods. The largest gap is {gap}. {cure}"
    )


def refuse_stray_year(found: Observations, calendar: Calendar, findings: Findings) -> None:
    """One mistyped year would give every series decades of zeros."""
    if calendar.frequency in ("index", "yearly"):
        return
    times, rows = np.unique(found.times, return_index=True)
    moments = calendar.starts(times)
    if np.diff(moments).max(initial=0) > max(_IMPLAUSIBLE_PAUSE, np.ptp(moments) / 2):
        gap = _largest_gap(times, found.lines[rows], calendar, findings)
        raise WintersError(
            f"{findings.name} has no row {gap}. "
            "Correct a mistyped year, or choose a part with --from or --until."
        )


def _largest_gap(times: Ints, lines: Ints, calendar: Calendar, findings: Findings) -> str:
    at = int(np.diff(times).argmax())
    before, after = calendar.labels(times[at : at + 2])
    first, second = map(findings.lines, lines[at : at + 2])
    return f"between {before} ({first}) and {after} ({second})"
