"""What the user should know of the calendar and the events, whatever their effects."""

import numpy as np

from winterscli.effects.dates import Span, covered
from winterscli.effects.factors import Cohort
from winterscli.effects.holiday_columns import years_of
from winterscli.effects.holiday_dates import JOINT_LEAVE
from winterscli.methods.base import Remark
from winterscli.notes import Note
from winterscli.periods import DAY, PERIODS_IN_A_WEEK, month_numbers
from winterscli.phrases import listed, quoted

_LONG_HORIZON = 28 * DAY


def cautions(cohort: Cohort, by_dates: bool) -> list[Remark]:
    span, regressors, ids = cohort.span, cohort.regressors, cohort.ids
    everyone, remarks = np.ones(len(ids), bool), []
    in_days = by_dates and span.calendar.frequency in PERIODS_IN_A_WEEK
    if in_days and span.years_seen < 1 and span.edges[-1] - span.edges[span.length] > _LONG_HORIZON:
        text = "With under a year of history, it shows no yearly season of its own."
        remarks.append(Remark(everyone, Note("no-yearly-season", text)))
    for note in _of_holidays(span, regressors.holidays) if regressors.holidays else ():
        remarks.append(Remark(everyone, note, urgent=note.kind == "uncovered"))
    for name, by_id in regressors.events.items():
        if (shares := covered(span, by_id, ids)) is not None:
            unseen = everyone & (np.ptp(shares[: span.length], axis=0).ravel() < 1e-9)
            lent = cohort.borrowed and cohort.borrowed.range_of("event", name)
            outcome = "its effect is that on the other items" if lent else "it has no effect"
            text = f"The history has no time with {quoted(name)} and without, so {outcome}."
            remarks.append(Remark(unseen, Note("unseen-event", text), urgent=not lent))
    return remarks


def _of_holidays(span: Span, code: str) -> list[Note]:
    if span.calendar.frequency == "yearly":
        return [Note("uncovered", "Every year has the same holidays, so they have no effect here.")]
    years, notes = years_of(span, code), []
    moments = span.edges[[0, span.length, -1]] - np.array([0, 0, 1])
    opening, origin, end = (1970 + month_numbers(moments) // 12).tolist()
    feasts = years[origin - 1].feasts.keys() & years[max(origin - 2, opening)].feasts.keys()
    if outside := [
        year
        for year in range(opening, end + 1)
        if not years[year].covered or (year >= origin and feasts - years[year].feasts.keys())
    ]:
        text = f"The holidays of {code} are not all known for {listed(outside, 3)}."
        notes.append(Note("uncovered", f"{text} Give those that matter with --events."))
    first, last = moments[1:] // DAY
    estimated = (entry for year in years.values() for entry in year.estimated.items())
    if guessed := list({name: None for day, name in estimated if first <= day <= last}):
        text = f"The coming dates of {listed(guessed, 3)} are estimated, and may move by a day."
        notes.append(Note("estimated-dates", text))
    leave = [year for year, own in years.items() if JOINT_LEAVE in own.days_off.values()]
    if leave and span.horizon and max(leave) < end and span.width <= 7:
        notes.append(Note("joint-leave", f"The joint leave after {max(leave)} is not known yet."))
    return notes
