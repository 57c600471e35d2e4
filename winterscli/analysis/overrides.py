"""Which overrides apply to a run, and what is said of those that do not."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any, Self

from winterscli.analysis.planning import items_of
from winterscli.phrases import counted, span
from winterscli.reading.findings import Findings
from winterscli.running.result import Result
from winterscli.series import Dataset, Series
from winterscli.terms import Override, by_id
from winterscli.totals.hierarchy import Hierarchy, covered_by

_PASSED = "whose periods have passed"


@dataclass(frozen=True)
class Overriding:
    source: Dataset | Hierarchy  # whose series carry those that apply
    applied: list[Override]
    left_out: dict[str, list[Override]]  # by the words for why
    cut: list[Override]  # applied, but not in all their periods
    findings: Findings

    @classmethod
    def of(
        cls,
        source: Dataset | Hierarchy,
        overrides: list[Override],
        findings: Findings,
        horizon_of: Callable[[Series], int],
        chosen: Collection[str],
    ) -> Self:
        """`chosen` are the ids given to --only."""
        data = items_of(source)
        totals = set() if isinstance(source, Dataset) else set(source.ids)
        places = {one.id: at for at, one in enumerate(data.series)}
        longest = max(map(horizon_of, data.series)) if totals else 0
        applied, left_out, cut = [], dict[str, list[Override]](), []
        for one in overrides:
            item = data.series[places[one.id]] if one.id in places else None
            last = data.end + (longest if totals or item is None else horizon_of(item))
            if one.last <= data.end:
                why = _PASSED
            elif item is None and one.id not in totals:
                why = "for items that --only left out"
            elif item is None and not (data.whole or one.id in chosen or one.kind == "percent"):
                why = "for totals of which --only may have chosen just a part"
            elif item and item.error:
                why = "for items that failed"
            elif one.first > last:
                why = "for periods past the horizon"
            else:
                applied.append(one._replace(first=max(one.first, data.end + 1)))
                cut += [one] * (one.last > last)
                continue
            left_out.setdefault(why, []).append(one)
        return cls(_carrying(source, applied, places), applied, left_out, cut, findings)

    def tell(self, result: Result[Any]) -> None:
        findings, label = self.findings, result.data.series[0].calendar.label
        result.notes += findings.notes
        result.cautions += findings.warnings

        def place(overrides: list[Override]) -> str:
            return f"{findings.name}, {findings.lines(*(one.line for one in overrides))}"

        for why, own in self.left_out.items():
            text = f"{place(own)}: left out {counted(len(own), 'override')} {why}."
            result.note("overrides-left-out", text)
        if self.cut:
            text = f"{place(self.cut)}: the periods past the horizon played no part."
            result.note("overrides-cut", text)
        result.overrides = self.applied
        result.waiting_overrides = [
            one for why, own in self.left_out.items() if why != _PASSED for one in own
        ]
        result.summary["overrides"] = [
            {
                "id": one.id,
                "period": span(label(one.first), label(one.last), ".."),
                **dict.fromkeys(("value", "add", "percent")),
                one.kind: one.amount,
                "reason": one.reason or None,
                "line": one.line,
            }
            for one in self.applied
        ]


def _carrying(
    source: Dataset | Hierarchy, overrides: list[Override], places: dict[str, int]
) -> Dataset | Hierarchy:
    """Each item gets its own, and then those of its totals."""
    data = items_of(source)
    reaching = {places[name]: own for name, own in by_id(overrides).items() if name in places}
    of_totals = [one for one in overrides if one.id not in places]
    if not isinstance(source, Dataset):
        rows = {name: at for at, name in enumerate(source.ids)}
        for name, own in by_id(of_totals).items():
            for at in covered_by(source.members, rows[name]):
                reaching[at] = reaching.get(at, ()) + own
    series = list(data.series)
    for at, own in reaching.items():
        one = series[at]
        if one.ended and own[0].id == one.id:  # its periods must be those of the override
            one = one.up_to_date().withdrawn()
        series[at] = replace(one, overrides=own)
    data = replace(data, series=series)
    return data if isinstance(source, Dataset) else replace(source, items=data, overrides=of_totals)
