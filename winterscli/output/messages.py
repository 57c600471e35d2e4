"""What goes to standard error: notes, warnings, failed series and alarms, without flooding it."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

from winterscli.notes import VERDICT, Note
from winterscli.output import names
from winterscli.output.ranking import is_retired, worst_first
from winterscli.phrases import counted, figure, listed
from winterscli.running.result import Result

_MOST_TOLD, _MOST_NAMED = 3, 8  # of one kind
_LABELS = ("Note", "Warning", "Failed")  # in the order in which they are told
_BORROWED_PAST = ("inherited", "like")
# These kinds say what the items file or the ledger holds, and report no guess and no fault.
_NOTHING_TO_CHECK = {*_BORROWED_PAST, "ends", "new", "skipped-run", "unforecast-items"}


def cautions(result: Result[Any], quiet: bool) -> list[Note]:
    """Under `quiet`, without those that a ledger already knew."""
    return [one for one in result.cautions if not (quiet and (None, one) in result.repeated)]


def about_series(result: Result[Any], quiet: bool) -> Iterator[tuple[str, str]]:
    """Each message with its label. Under `quiet`, only new warnings on the data, and failures."""
    kinds: dict[tuple[str, str], dict[Note, list[int]]] = {}
    # A verdict is in the report, and a caution is said once for all series.
    said_elsewhere = {VERDICT, *(caution.kind for caution in cautions(result, quiet))}
    for at, (series, found) in enumerate(zip(result.data.series, result.series, strict=True)):
        for text in [*series.warnings, *found.urgent] if quiet else result.warnings(at):
            is_known = (quiet and (at, text) in result.repeated) or _is_needless(result, at, text)
            # A side file's caution does not stand for the same doubt about the history.
            is_said = text.kind in said_elsewhere and text not in series.warnings
            if not (is_said or is_known):
                kinds.setdefault((label_of(text), text.kind), {}).setdefault(text, []).append(at)
        if error := found.error:
            kinds.setdefault(("Failed", error.kind), {}).setdefault(error, []).append(at)
    for (label, _), positions in sorted(kinds.items(), key=lambda kind: _LABELS.index(kind[0][0])):
        yield from ((label, text) for text in _of_one_kind(result, positions))


def label_of(note: Note) -> str:
    """For one of a series' `warnings`."""
    return "Note" if note.kind in _NOTHING_TO_CHECK else "Warning"


def _is_needless(result: Result[Any], at: int, note: Note) -> bool:
    """A catalogue's buyer needs none of its items file read back, but why an item on sale ends."""
    if result.command not in ("order", "replay") or len(result.series) == 1:
        return False
    return note.kind in _BORROWED_PAST or (note.kind == "ends" and is_retired(result, at))


def _of_one_kind(result: Result[Any], positions: dict[Note, list[int]]) -> list[str]:
    """The first few in full, then the others' ids, and last the ending that all share."""

    def named(series: list[int]) -> str:
        if len(series) == 1:  # a list of ids would be too long with the items' names
            return names.label(result, series[0])
        ids = [result.data.series[at].id for at in series]
        labels = [result.data.label(one) for one in ids[:_MOST_NAMED]]
        return listed(labels + ids[_MOST_NAMED:], _MOST_NAMED)

    texts = list(positions)
    endings = zip(*(text.split(". ")[:0:-1] for text in texts), strict=False)
    shared = ". ".join([own[0] for own in takewhile(lambda own: len(set(own)) == 1, endings)][::-1])
    lines = []
    for text in texts[:_MOST_TOLD]:
        series, cause = positions[text], text.removesuffix(shared).rstrip()
        lines.append(cause if len(series) == len(result.series) else f"{named(series)}: {cause}")
    if rest := texts[_MOST_TOLD:]:
        others = list(dict.fromkeys(at for text in rest for at in positions[text]))
        who = f"for {named(others)}" if len(result.series) > 1 else counted(len(rest), "more time")
        lines.append(f"Likewise {who}; --json lists them all.")
    return [*lines[:-1], f"{lines[-1]} {shared}".rstrip()]


def alarms(result: Result[Any]) -> Iterator[str]:
    """A line for each series, worst first, if there are as many as --min-alarms asks for."""
    if result.summary.get("alarm"):
        for at in worst_first(result):
            answer = result.series[at].answer
            text = answer.verdict.verdict + in_money(answer.size_value)
            yield f"{names.label(result, at)}: {text}"


def in_money(size_value: float | None) -> str:
    """A sentence to follow an alarm's verdict, if the item has a price."""
    if size_value is None:
        return ""
    return f" At its price, it is off by {figure(abs(size_value))} a period."
