"""What the reader tells the user."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from winterscli.notes import Note


@dataclass
class Findings:
    """Every decision about a file, so that none is silent."""

    name: str
    decisions: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)  # they apply to every series
    skipped: dict[str, list[int]] = field(default_factory=dict)  # line numbers, by reason

    def note(self, kind: str, text: str) -> None:
        self.notes.append(Note(kind, text))

    def warn(self, kind: str, text: str) -> None:
        self.warnings.append(Note(kind, text))

    def skip(self, reason: str, lines: Iterable[int]) -> None:
        if numbers := [int(line) for line in lines]:
            self.skipped.setdefault(reason, []).extend(numbers)

    def at(self, line: int) -> str:
        return f"{self.name}, line {line}"
