"""What the reader tells the user."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import groupby
from typing import Self

from winterscli.notes import LEFT_OUT, Note, Subject
from winterscli.phrases import flags, listed

_MOST_OF_A_KIND = 3


@dataclass
class Findings:
    """Every decision about a source, or about several that were joined, so that none is silent."""

    name: str
    decisions: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)  # they apply to every series
    skipped: dict[str, list[int]] = field(default_factory=dict)  # line numbers, by reason
    measure: str = ""  # the heading of the values, if they are in one column
    indonesian: bool = False  # by its headings
    month_first: bool = False  # by its dates
    week_ending: bool = False  # by its headings
    guessed_ids: list[str] = field(default_factory=list)  # --freq and --aggregate need them named
    # Joined sources' lines are numbered on: each has the number before its first, and its name.
    sources: list[tuple[int, str]] = field(default_factory=list)

    def note(self, kind: str, text: str) -> None:
        self.notes.append(Note(kind, text))

    def warn(self, kind: str, text: str, subject: Subject | None = None) -> None:
        subject = Note(kind, text, subject).subject._replace(of_file=True)
        self.warnings.append(Note(kind, text, subject))

    def skip(self, reason: str, lines: Iterable[int]) -> None:
        if numbers := [int(line) for line in lines]:
            self.skipped.setdefault(reason, []).extend(numbers)

    def combining(self, flag: str, value: str) -> str:
        """The flags that combine rows and keep the series apart."""
        return flags((flag, value), *(("--id", name) for name in self.guessed_ids))

    def copy(self) -> Self:
        return deepcopy(self)

    def locate(self, line: int) -> tuple[str, int]:
        if not self.sources:
            return self.name, line
        before, name = self.sources[bisect_left(self.sources, (line, "")) - 1]
        return name, line - before

    def at(self, line: int) -> str:
        return "{}, line {}".format(*self.locate(line))

    def lines(self, *lines: int) -> str:
        """For example "lines 5 and 9", with their source's name if there are several."""
        texts = []
        for name, places in groupby(map(self.locate, sorted(set(lines))), lambda place: place[0]):
            own = [line for _, line in places]
            text = f"line{'s' * (len(own) > 1)} {listed(own)}"
            texts.append(text if name == self.name else f"{text} of {name}")
        return listed(texts)

    def absorb(self, parts: Sequence["Findings"]) -> None:
        """Take in what was found in each table. A note that only some have names them."""
        for part in parts:
            if part.skipped:
                text = "; ".join(
                    f"{part.lines(*lines)} ({reason})" for reason, lines in part.skipped.items()
                )
                part.decisions["rows left out"] = text
                part.note(LEFT_OUT, f"Rows left out: {text}.")
        measures = {part.measure for part in parts}
        self.measure = self.measure or (measures.pop() if len(measures) == 1 else "")
        self.indonesian |= any(part.indonesian for part in parts)
        self.month_first |= any(part.month_first for part in parts)
        self.week_ending |= any(part.week_ending for part in parts)
        self.guessed_ids = list({name: None for part in parts for name in part.guessed_ids})
        topics = {topic: None for part in parts for topic in part.decisions}
        merged = {
            topic: listed(list({p.decisions[topic]: 0 for p in parts if topic in p.decisions}))
            for topic in topics
        }
        self.decisions = merged | self.decisions
        self.notes += _merged([(part.name, part.notes) for part in parts])
        self.warnings += _merged([(part.name, part.warnings) for part in parts])


def _merged(lists: list[tuple[str, list[Note]]]) -> list[Note]:
    everywhere = len({name for name, _ in lists})
    sayers: dict[Note, dict[str, None]] = {}
    for name, notes in lists:
        for note in notes:
            sayers.setdefault(note, {})[name] = None
    merged, seen = [], Counter[str]()
    for note, names in sayers.items():
        seen[note.kind] += 1
        where = listed(list(names), 3)
        if seen[note.kind] <= _MOST_OF_A_KIND:
            plain = len(names) == everywhere or where in note
            merged.append(note if plain else Note(note.kind, f"{where}: {note}", note.subject))
        elif seen[note.kind] == _MOST_OF_A_KIND + 1:
            text = f"The like holds for more sources, such as {where}."
            merged.append(Note(note.kind, text, Subject("more sources", of_file=True)))
    return merged
