"""The observations of several files, sheets or tables as those of one."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from winterscli.arrays import Ints
from winterscli.choices import FREQUENCIES
from winterscli.errors import WintersError
from winterscli.ids import joined_id, parts_of
from winterscli.notes import Subject
from winterscli.phrases import counted, quoted, quoted_list
from winterscli.reading.cells import factorize
from winterscli.reading.findings import Findings
from winterscli.reading.layout.trimming import adds_up
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.frequency import FINER_THAN_HOURS, detect
from winterscli.reading.options import ReadOptions
from winterscli.reading.series.observations import Observations, Observed
from winterscli.reading.series.remarks import Remarks

_FINEST_FIRST = (FINER_THAN_HOURS, *reversed(FREQUENCIES), "index")
_UNIT_OF = {"yearly": "year", "quarterly": "quarter", "monthly": "month", "weekly": "week"}


@dataclass(frozen=True)
class Joined:
    ids: list[str]
    id_columns: list[str]
    found: Observations
    unit: str  # that the periods are written in
    season: int | None  # if their spelling implies one
    remarks: Remarks
    groups: dict[str, dict[str, str]]  # by --group's name, and id


def join(parts: list[Observed], options: ReadOptions, findings: Findings) -> Joined:
    if len(parts) > 1:  # so that the order of the files does not matter
        parts = _of_one_frequency(parts, options, findings)
        parts = _without_total_sheets(parts, findings) if options.all_sheets else parts
        parts.sort(key=lambda part: (part.found.times.min(), part.records.findings.name))
    names, columns = _names(parts, options, findings)
    findings.absorb([part.records.findings for part in parts])
    first = parts[0]
    season = first.records.implied_season or spellings.IMPLIED_SEASONS.get(first.dates.convention)
    groups = _groups(parts, names)
    if len(parts) == 1:
        findings.name, found = first.records.findings.name, _sorted(first.found)
        return Joined(names[0], columns, found, first.dates.unit, season, first.remarks, groups)

    codes, ids = factorize(name for own in names for name in own)
    remarks, pieces, before = Remarks(), [], 0
    for part, positions in zip(
        parts, np.split(codes, np.cumsum(list(map(len, names)))), strict=False
    ):
        remarks.absorb(part.remarks, positions.tolist())
        findings.sources.append((before, part.records.findings.name))
        own = part.found
        pieces.append(_sorted(replace(own, owners=positions[own.owners], lines=own.lines + before)))
        before += int(part.records.lines.max())
    if options.combining == "sum":
        _warn_of_copies(pieces, findings)
    arrays = {name: [vars(piece)[name] for piece in pieces] for name in vars(pieces[0])}
    found = Observations(
        **{
            name: None if any(one is None for one in own) else np.concatenate(own)
            for name, own in arrays.items()
        }  # type: ignore[arg-type]
    )
    if options.freq:
        units = (_UNIT_OF.get(_frequency(part), part.dates.unit) for part in parts)
        unit = max(units, key=spellings.UNITS.index)
    else:
        unit = min((part.dates.unit for part in parts), key=spellings.UNITS.index)
    found = found.take(np.lexsort((found.times, found.owners)))
    return Joined(ids, columns, found, unit, season, remarks, groups)


def _groups(parts: list[Observed], names: list[list[str]]) -> dict[str, dict[str, str]]:
    """Where files differ, the latest counts."""
    groups: dict[str, dict[str, str]] = {}
    for part, ids in zip(parts, names, strict=True):
        keys = part.records.keys or [""]
        for column, values in part.records.groups.items():
            own = (values.get(keys[at * len(keys) // len(ids)]) for at in range(len(ids)))
            found = {name: value for name, value in zip(ids, own, strict=True) if value}
            groups.setdefault(column, {}).update(found)
    return groups


def continues(parts: list[Observed], source: str, options: ReadOptions) -> bool:
    """Whether a source has values of the others' series, before or after theirs."""
    joined = join(parts, options, findings := Findings(""))
    found = joined.found.take(~np.isnan(joined.found.values))
    places = np.searchsorted([before for before, _ in findings.sources], found.lines) - 1
    own = np.array([name == source for _, name in findings.sources])[places]
    shared = own & np.isin(found.owners, found.owners[~own])
    if not shared.any():
        return False
    first, last = found.times[~own].min(), found.times[~own].max()
    return bool(((found.times[shared] < first) | (found.times[shared] > last)).any())


def _sorted(found: Observations) -> Observations:
    owners, times, first = found.owners, found.times, found.times.min()
    falls = times[1:] < times[:-1]
    if ((owners[1:] > owners[:-1]) | ((owners[1:] == owners[:-1]) & ~falls)).all():
        return found
    span = int(found.times.max()) - int(first) + 1
    offsets = (
        found.times - first if span < 1 << 38 else np.unique(found.times, return_inverse=True)[1]
    )
    keys = owners.astype(np.int64)
    keys *= offsets.max() + 1
    keys += offsets
    del offsets
    # In a file that runs backwards, so do the rows of one day: it matters to --aggregate last.
    backwards = falls.sum() > 9 * (times[1:] > times[:-1]).sum()
    order = np.argsort(keys[::-1] if backwards else keys, kind="stable")
    del keys
    return found.take(len(order) - 1 - order if backwards else order)


def _frequency(part: Observed) -> str:
    """Empty where the periods are too few to tell."""
    moments = np.unique(part.found.times)
    if len(moments) < 4 and part.dates.unit == "day":
        return ""
    frequency = detect(part.dates.unit, moments, np.zeros(len(moments), int)).frequency
    return "daily" if frequency == "business-daily" else frequency


def _of_one_frequency(
    parts: list[Observed], options: ReadOptions, findings: Findings
) -> list[Observed]:
    """Longer periods beside a table, or over the same time in its workbook, are its summary."""
    ranked = [(_frequency(part), part) for part in parts]
    ranked.sort(key=lambda entry: _FINEST_FIRST.index(entry[0] or "daily"))
    kept: list[tuple[str, Observed]] = []
    for frequency, part in ranked:
        name, times = part.records.findings.name, part.found.times
        for finer, other in (entry for entry in kept if "" != entry[0] != frequency != ""):
            other_name, others = other.records.findings.name, other.found.times
            overlap = times.min() <= others.max() and others.min() <= times.max()
            same_book = part.records.labels.get("file") == other.records.labels.get("file")
            if name == other_name or (overlap and same_book and options.all_sheets):
                findings.warn(
                    "other-table",
                    f"Left out the {frequency} table of {quoted_list(part.records.columns, 3)} in "
                    f"{name}, beside a {finer} one. If it is data, read it apart.",
                    Subject(frequency),
                )
                break
            numbered = "index" in (finer, frequency)
            if not options.freq or numbered:
                cure = ", or if they are parts of one history, combine them with --freq"
                raise WintersError(
                    f"{other_name} is {finer}, and {name} is {frequency}. Read them apart"
                    f"{cure * (not overlap and not numbered)}."
                )
        else:
            kept.append((frequency, part))
    return [part for _, part in kept]


def _without_total_sheets(parts: list[Observed], findings: Findings) -> list[Observed]:
    """Those that are named as a summary, and add up the other sheets."""
    named = [
        bool(words.NAMES_A_SUMMARY(words.plain(p.records.labels.get("sheet", "")))) for p in parts
    ]
    sums = np.array([np.nansum(part.found.values) for part in parts])
    rest, kept = sums[~np.array(named)].sum(keepdims=True), []
    for part, own, is_named in zip(parts, sums[:, None], named, strict=True):
        if is_named and adds_up(own, rest):
            text = f"Left out {part.records.findings.name}, which adds up the other sheets."
            findings.note("total-sheet", text)
        else:
            kept.append(part)
    return kept


def _names(
    parts: list[Observed], options: ReadOptions, findings: Findings
) -> tuple[list[list[str]], list[str]]:
    """Each table's series, and the id columns. Several value columns add their names to the ids."""
    spelt: dict[str, str] = {}
    variables = [
        [spelt.setdefault(name.casefold(), name) if len(parts) > 1 else name for name in own]
        for own in (part.records.variables for part in parts)
    ]
    distinct = [name for name in spelt.values() if name]
    several = any(len(own) > 1 for own in variables)
    if not several and len(distinct) > 1 and not (several := _share_periods(parts)):
        findings.warn("renamed", f"The columns {quoted_list(distinct)} were joined as one.")
    names = []
    for part, own in zip(parts, variables, strict=True):
        keys = part.records.keys
        if not several:
            names.append(keys or [next(iter(distinct), own[0]) or "value"])
        else:
            values = [parts_of(key, len(part.records.id_columns)) for key in keys]
            names.append([joined_id((*key, name)) for key in values for name in own] or own)
        if len(set(names[-1])) < len(names[-1]):
            twice = quoted(Counter(names[-1]).most_common(1)[0][0])
            raise WintersError(
                f"{part.records.findings.name}: two series would be {twice}. Rename one."
            )
    plain, columns = list(names), parts[0].records.id_columns
    for source in {part.records.findings.name for part in parts if "table" in part.records.labels}:
        members = [at for at, part in enumerate(parts) if part.records.findings.name == source]
        _tell_tables_apart(members, parts, names, options)
    alike = names == plain and all(len(one.records.id_columns) == len(columns) for one in parts)
    return names, [*columns, *[""] * several] if columns and alike else []


def _share_periods(parts: list[Observed]) -> bool:
    periods = np.concatenate([np.unique(part.found.times) for part in parts])
    return len(np.unique(periods)) < len(periods)


def _tell_tables_apart(
    members: list[int], parts: list[Observed], names: list[list[str]], options: ReadOptions
) -> None:
    """Tables on one sheet that hold the same series and periods go by their headings."""
    tables = [parts[at] for at in members]
    every = [name for at in members for name in names[at]]
    if len(set(every)) == len(every) or not _share_periods(tables):
        return
    labels = [table.records.labels["table"] for table in tables]
    if len(set(labels)) < len(labels) or not all(labels):
        if options.combining:
            return
        labels = [f"table {number}" for number in range(1, len(labels) + 1)]
    for at, label in zip(members, labels, strict=True):
        alone = len(names[at]) == 1 and not parts[at].records.keys
        names[at] = [label] if alone else [f"{label}/{name}" for name in names[at]]


def _warn_of_copies(pieces: list[Observations], findings: Findings) -> None:
    """Exports that overlap hold the same rows, which a sum would count twice."""

    def rows(found: Observations, span: Ints) -> set[tuple[int, int, float]]:
        own = found.take((found.times >= span[0]) & (found.times <= span[1]) & (found.values != 0))
        return set(zip(own.owners.tolist(), own.times.tolist(), own.values.tolist(), strict=True))

    spans = [np.array([piece.times.min(), piece.times.max()]) for piece in pieces]
    for at, other in pairwise(range(len(pieces))):
        these, those = rows(pieces[at], spans[other]), rows(pieces[other], spans[at])
        if 2 * len(these & those) > max(len(these), len(those)):
            findings.warn(
                "overlap",
                f"{findings.sources[at][1]} and {findings.sources[other][1]} have "
                f"{counted(len(these & those), 'value')} in common, counted twice in the sums. If "
                "the exports overlap, remove those rows from one.",
                Subject(cases=len(these & those)),
            )
            return
