"""What there is to say of single series."""

from dataclasses import dataclass, field

from winterscli.errors import WintersError
from winterscli.notes import Note, Subject


@dataclass
class Remarks:
    """By each series' position."""

    errors: dict[int, Note] = field(default_factory=dict)
    warnings: dict[int, list[Note]] = field(default_factory=dict)

    def warn(self, owner: int, kind: str, text: str, subject: Subject | None = None) -> None:
        self.warnings.setdefault(owner, []).append(Note(kind, text, subject))

    def fail(self, owner: int, kind: str, text: str) -> None:
        """A series' first fault is the one reported."""
        self.errors.setdefault(owner, Note(kind, text))

    def nothing_read(self, source: str) -> WintersError:
        """Where no value is left, the first series' fault is the likely cause."""
        return WintersError(next(iter(self.errors.values()), f"{source} has no values."))

    def absorb(self, other: "Remarks", positions: list[int]) -> None:
        for owner, error in other.errors.items():
            self.errors.setdefault(positions[owner], error)
        for owner, warnings in other.warnings.items():
            own = self.warnings.setdefault(positions[owner], [])
            kinds = {warning.kind for warning in own}
            own += [warning for warning in warnings if warning.kind not in kinds]
