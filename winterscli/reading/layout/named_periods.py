"""The year, month or day that the name of a sheet gives to rows that lack it."""

import re
from calendar import month_abbr
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from winterscli.phrases import quoted
from winterscli.reading.cells import combine
from winterscli.reading.findings import Findings
from winterscli.reading.layout.table import Table
from winterscli.reading.meaning import spellings, words
from winterscli.reading.meaning.dates import best_convention
from winterscli.reading.meaning.kinds import Kind
from winterscli.reading.meaning.month_names import in_english

_TOKEN = rf"[0-9]+(?:{spellings.MONTH_SUFFIX})?|[^\W\d_]+"


@dataclass(frozen=True)
class NamedParts:
    """What a name adds to each of a table's periods."""

    parts: dict[str, str] = field(default_factory=dict)  # by role
    role: str = "period"  # what the table's own "period" turns out to be

    def completed(self, periods: list[dict[str, str]]) -> list[dict[str, str]]:
        if not self.parts:
            return periods
        if self.role == "day":
            periods = [
                {role: str(_day_number(text) or text) for role, text in own.items()}
                for own in periods
            ]
        return [
            {self.role if role == "period" else role: text for role, text in own.items()}
            | self.parts
            for own in periods
        ]


def from_names(
    table: Table,
    time: Mapping[str, int],
    labels: Mapping[str, str],
    all_labels: Sequence[Mapping[str, str]],
    findings: Findings,
) -> NamedParts:
    """A table that is read alone has only its sheet's name: a file's may be its export date."""
    alone = len(all_labels) == 1
    roles = [*time, *([table.across.role] if table.across else [])]
    known: dict[str, tuple[str, str]] = {}
    for kind, name in reversed(list(labels.items())):
        if kind == "sheet" or not alone:
            parts = parts_in(name)
            if "month" not in parts and len(roles) == 1 and _own_role(table, time, True) == "day":
                names = frozenset(own[kind] for own in all_labels if kind in own)
                parts = parts_in(_with_english_months(names).get(name, name))
            known |= {role: (text, name) for role, text in parts.items()}
    if len(roles) > 1 or not known or (alone and not roles):
        return NamedParts()
    role = _own_role(table, time, "month" in known) if roles else ""
    lacking = ["month"] if role == "day" else []
    if not roles:
        lacking += [part for part in ("period", "quarter", "month") if part in known][:1]
    if role != "whole" and "year" in known and lacking != ["period"]:
        lacking.append("year")
    if not lacking or (alone and ("year" not in lacking or _laps(table, time))):
        return NamedParts()
    source = quoted(known[lacking[0]][1])
    findings.decisions["periods completed by"] = source
    if alone:
        findings.note("named-periods", f"The periods were completed from the name {source}.")
    own = role if role in (*words.PARTS_OF_A_YEAR, "day") else "period"
    return NamedParts({part: known[part][0] for part in lacking}, own)


@lru_cache(maxsize=4)
def _with_english_months(names: frozenset[str]) -> dict[str, str]:
    return in_english(names) if len(names) > 2 else {}


def parts_in(name: str) -> dict[str, str]:
    """From a name such as "Sales Jan 2024": its year, its month or quarter, or its whole date."""
    tokens = re.findall(_TOKEN, words.plain(name))
    known = words.USUAL_MONTHS | words.QUARTER | {"fy"}
    kept = [token for token in tokens if token[0].isdecimal() or token in known]
    text = " ".join(kept)
    if year := spellings.year_of(text):
        return {"year": year}
    if part := spellings.part_of_year(text):
        return {part[0]: month_abbr[part[1]] if part[0] == "month" else f"Q{part[1]}"}
    found = spellings.readings(text)
    reading = found[min(found, key=spellings.CONVENTIONS.index)] if found else None
    if reading is None or reading.unit == "index":
        years = {token for token in kept if len(token) == 4 and spellings.year_of(token)}
        return {"year": years.pop()} if len(years) == 1 else {}
    parts = {"year": str(reading.year + 2000 * (reading.year < 100)), "period": text}
    return parts | ({"month": str(reading.month)} if reading.unit == "month" else {})


def _own_role(table: Table, time: Mapping[str, int], month_known: bool) -> str:
    """What the table's one time label is: a part of a year, "yearless days", or "whole"."""
    if table.across:
        role, texts, title = table.across.role, table.across.labels, ""
    else:
        ((role, column),) = time.items()
        texts, title = table.coded(column)[1][:400], table.header[column]
    if role != "period":
        return "whole" if role == "year" else role
    numbers = [number for text in texts if (number := _day_number(text)) is not None]
    if len(numbers) < 0.8 * len(texts):
        yearless = best_convention(texts, None)[0] == spellings.YEARLESS_DAYS
        return "yearless days" if yearless else "whole"
    for part, vocabulary in words.PARTS_OF_A_YEAR.items():
        if max(numbers) <= spellings.MOST_IN_A_YEAR[part] and words.names_only(title, vocabulary):
            return part
    if month_known:
        return "day" if max(numbers) <= 31 else "whole"
    return "month" if table.across and max(numbers) == 12 else "whole"


def _day_number(text: str) -> int | None:
    """Of a text such as 5, "Day 5" or 5号."""
    found = re.fullmatch(r"(\D*)([0-9]{1,8})(\D*)", text)
    if not found or ((found[1] or found[3]) and not spellings.names_a_day(text)):
        return None
    return int(found[2])


def _laps(table: Table, time: Mapping[str, int]) -> bool:
    """Whether a series runs through the same months twice, so that one year cannot hold it."""
    if table.across:
        return (
            len(set(table.across.labels)) < len(table.across.labels) and not table.across.variables
        )
    labels = {*time.values(), *table.of_kind(Kind.TEXT)[:5]}
    labels |= {column for column, title in enumerate(table.header[:20]) if words.names_id(title)}
    return len(combine([table.coded(column)[0] for column in labels])[1]) < len(table.lines)
