"""Regular series from numbered observations: one value for every period."""

from dataclasses import replace

import numpy as np

from winterscli import limits
from winterscli.arrays import Bools, Floats, Ints
from winterscli.notes import Note, Subject
from winterscli.periods import PERIODS_IN_A_WEEK, Calendar
from winterscli.phrases import counted, flags, listed
from winterscli.reading.cells import starts_over
from winterscli.reading.findings import Findings
from winterscli.reading.options import ReadOptions
from winterscli.reading.series import closed_times, gaps
from winterscli.reading.series.observations import Observations
from winterscli.reading.series.remarks import Remarks
from winterscli.series import INTERPOLATED, OBSERVED, ZERO_FILLED, Series


def one_per_period(
    found: Observations,
    calendars: list[Calendar],
    how: str | None,
    findings: Findings,
    remarks: Remarks,
) -> Observations:
    """Drop the empty cells, then combine each period's rows or report them."""
    empty = np.isnan(found.values)
    blanks, found = found.take(empty), found.take(~empty)
    repeats = (found.owners[1:] == found.owners[:-1]) & (found.times[1:] == found.times[:-1])
    if how == "sum" and len(blanks.owners) and repeats.any():
        _warn_of_blanks(blanks, found, findings, remarks)
    if not repeats.any():
        return found
    starts = np.flatnonzero(np.append(True, ~repeats))
    sizes = np.diff(starts, append=len(found.times))
    if how is None:
        repeated = np.flatnonzero(sizes > 1)
        owners, firsts = np.unique(found.owners[starts[repeated]], return_index=True)
        for owner, group in zip(owners.tolist(), repeated[firsts], strict=True):
            if owner not in remarks.errors:
                own = found.take(np.arange(*np.searchsorted(found.owners, [owner, owner + 1])))
                text = _repeat_error(own, found.times[starts[group]], calendars[owner], findings)
                remarks.fail(owner, "repeated-period", text)
        return found.take(starts)

    def combined(values: Floats) -> Floats:
        if how == "last":
            return np.asarray(values[starts + sizes - 1])
        return np.asarray(np.add.reduceat(values, starts) / (sizes if how == "mean" else 1))

    findings.decisions["combined"] = f"{len(found.times):,} values into {len(starts):,}, by {how}"
    plans = None if found.plans is None else combined(found.plans)
    return replace(found.take(starts), values=combined(found.values), plans=plans, filled=None)


def _repeat_error(own: Observations, period: int, calendar: Calendar, findings: Findings) -> str:
    """Combining is the cure only where the rows can be parts of one period."""
    lines = own.lines[own.times == period].tolist()
    sources = {findings.locate(line)[0] for line in lines}
    cure = f"Correct the period, or sum such rows with {findings.combining('--aggregate', 'sum')}."
    if len(sources) > 1:
        kind = "sheet" if len({name.partition(", sheet ")[0] for name in sources}) == 1 else "file"
        cure = "Remove it from one or, if each holds other series, give "
        cure += flags(("--id", kind), *(("--id", name) for name in findings.guessed_ids)) + "."
    elif len(set(lines)) == 1:
        cure = "Correct the heading of one of its columns."
    elif starts_over(own.times[np.argsort(own.lines, kind="stable")]):
        cure = (
            "The periods start over, as in tables one under the other. Give each table a heading, "
            "or name the column that tells them apart with --id."
        )
    where = "" if len(sources) > 1 else f"{findings.name}: "
    label = calendar.label(period)
    return f"{where}{label} appears more than once, on {findings.lines(*lines)}. {cure}"


def ends_of_zeros(found: Observations, count: int, options: ReadOptions) -> Ints:
    """The period up to which each series would be filled with zeros.

    In a sum, a period without a row had no sale. One whose cell is empty is yet to come.
    """
    empty = np.isnan(found.values)
    if options.missing == "zero" or options.combining != "sum" or not empty.any():
        return np.full(count, found.times.max())
    ends, lasts = np.full(count, found.times[~empty].max()), np.full(count, found.times.min())
    np.maximum.at(lasts, found.owners[~empty], found.times[~empty])
    awaited = empty & (found.times > lasts[found.owners])
    np.minimum.at(ends, found.owners[awaited], found.times[awaited] - 1)
    return ends


def _warn_of_blanks(
    blanks: Observations, found: Observations, findings: Findings, remarks: Remarks
) -> None:
    """An empty cell beside filled ones in a period would otherwise pass for a zero."""
    low = min(blanks.times.min(), found.times.min())
    width = max(blanks.times.max(), found.times.max()) - low + 1
    keys = [part.owners * width + part.times - low for part in (blanks, found)]
    blanks = blanks.take(np.isin(keys[0], keys[1]))
    for owner, first, count in zip(
        *np.unique(blanks.owners, return_index=True, return_counts=True), strict=True
    ):
        remarks.warn(
            int(owner),
            "summed-blanks",
            f"Summed {counted(count, 'empty cell')} as zero, first on "
            f"{findings.lines(blanks.lines[first])}.",
            Subject(periods=blanks.times[first : first + count]),
        )


def build_series(
    found: Observations,
    ids: list[str],
    calendars: list[Calendar],
    kept: Bools,
    sample: Bools,
    ends: Ints,
    options: ReadOptions,
    findings: Findings,
    remarks: Remarks,
) -> tuple[list[Series], int]:
    """The kept series with their gaps marked, and the last period of any sound series.

    The sample's are among them, unless that would be too much.
    """
    missing = options.missing or ("zero" if options.combining == "sum" else "interpolate")
    bounds = np.searchsorted(found.owners, np.arange(len(ids) + 1))
    counts = np.diff(bounds)
    firsts = found.times[np.minimum(bounds[:-1], len(found.times) - 1)]
    lasts = found.times[bounds[1:] - 1]
    if missing == "zero":
        gaps.refuse_stray_year(found, calendars[0], findings)
    spans = np.where(counts > 0, (ends if missing == "zero" else lasts) - firsts + 1, 0)

    closed, expected = {}, spans.copy()
    if (
        missing == "interpolate"
        and not options.missing
        and calendars[0].frequency in PERIODS_IN_A_WEEK
    ):
        for owner in np.flatnonzero((spans > counts) & (spans <= limits.PERIODS)).tolist():
            times = found.times[bounds[owner] : bounds[owner + 1]]
            if (shut := closed_times.closed_within(times, calendars[0].frequency)) is not None:
                closed[owner] = shut
                expected[owner] = (~shut).sum() + shut[times - times[0]].sum()

    for owner in np.flatnonzero(counts == 0).tolist():
        remarks.fail(owner, "no-values", "It has no values. Leave it out with --only or --value.")
    refused = {"zero": spans < 0, "error": spans > counts, "interpolate": expected > 2 * counts}[
        missing
    ]
    if missing == "interpolate" and (
        summing := gaps.want_summing(found, refused, calendars[0], findings)
    ):
        for owner, fault in remarks.errors.items():
            remarks.errors[owner] = summing if fault.kind == "repeated-period" else fault
        for owner in np.flatnonzero(refused).tolist():
            remarks.errors.setdefault(owner, summing)
    for owner in np.flatnonzero(refused | (spans > limits.PERIODS)).tolist():
        if owner in remarks.errors:
            continue
        own = found.take(np.arange(bounds[owner], bounds[owner + 1]))
        if refused[owner]:
            problem = gaps.refusal(own, calendars[owner], missing, findings)
        else:
            problem = (
                f"It spans {spans[owner]:,} periods, past the limit of {limits.PERIODS:,}. "
                "Use a part with --from, or coarser periods with --freq."
            )
        remarks.fail(owner, "gaps", problem)
    sound = np.ones(len(ids), bool)
    sound[list(remarks.errors)] = False
    newest = int(lasts[sound].max()) if sound.any() else int(ends.max())

    if spans[sound & (kept | sample)].sum() <= limits.ROWS:
        kept = kept | (sample & sound)
    spans = np.where(sound & kept, spans, 0)
    limits.enforce_periods(int(spans.sum()))
    offsets = np.append(0, np.cumsum(spans))
    found = found.take((spans > 0)[found.owners])
    slots: Ints | slice = slice(None)
    values = found.values
    if len(values) < offsets[-1]:
        slots = (offsets[:-1] - firsts)[found.owners]
        slots += found.times
        values = np.zeros(offsets[-1])
        values[slots] = found.values
    sources = np.full(offsets[-1], ZERO_FILLED if missing == "zero" else INTERPOLATED, np.int8)
    sources[slots] = OBSERVED
    if found.filled is not None:
        kinds = np.where(found.values, INTERPOLATED, ZERO_FILLED)
        sources[slots] = np.where(found.filled, kinds, OBSERVED)
    plans = None
    if found.plans is not None:
        plans = np.full(offsets[-1], np.nan)
        plans[slots] = found.plans

    series = []
    edges, starts, absent = (
        offsets.tolist(),
        firsts.tolist(),
        (np.minimum(expected, spans) - counts).tolist(),
    )
    for owner in np.flatnonzero(kept).tolist():
        rows = slice(edges[owner], edges[owner + 1])
        one = Series(ids[owner], calendars[owner], starts[owner], values[rows], sources[rows])
        one.plan = None if plans is None else plans[rows]
        one.error = remarks.errors.get(owner)
        one.warnings = (*findings.warnings, *remarks.warnings.get(owner, ()))
        if owner in closed and one.error is None:
            closed_times.mark(one, closed[owner])
        if absent[owner] > 0:
            how = "with zero" if missing == "zero" else "by interpolation"
            filled = np.flatnonzero((one.sources != OBSERVED) & ~closed.get(owner, np.False_))
            text = f"Filled {counted(absent[owner], 'period')} {how}: {_gap_names(one, filled)}."
            if missing == "zero" and not options.missing:
                # Among summed sales, a period without one is no fault.
                one.notes += (Note("filled", text),)
            else:
                text += "" if options.missing else " If those had no sales, give --missing zero."
                one.warnings += (Note("filled", text, Subject(how, one.start + filled)),)
        series.append(one)
    return series, newest


def _gap_names(series: Series, rows: Ints) -> str:
    breaks = np.flatnonzero(np.diff(rows) > 1)
    runs = np.stack([rows[np.append(0, breaks + 1)], rows[np.append(breaks, -1)]], axis=1)
    named = [series.calendar.label(series.start + row) for row in runs[:6].ravel().tolist()]
    pairs = zip(named[::2], named[1::2], strict=True)
    texts = [first if first == last else f"{first} to {last}" for first, last in pairs]
    return listed(texts + [""] * (len(runs) - len(texts)))
