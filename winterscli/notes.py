"""A sentence for the user, with a kind by which code can group or recognise it."""

from typing import TYPE_CHECKING, NamedTuple, Self

if TYPE_CHECKING:
    from winterscli.arrays import Ints


class Subject(NamedTuple):
    """What a warning is about, whatever its wording. A ledger tells news by it."""

    topic: str = ""  # tells it from others of its kind
    periods: "Ints | tuple[()]" = ()  # by number; a further one is news
    cases: int = 0  # where the periods are not known; a higher count is news
    of_file: bool = False  # it is said of every series


class Note(str):
    """A note, a warning or a series' failure. It is its own text, so it prints as one."""

    __slots__ = ("_subject", "kind")
    kind: str
    _subject: Subject | None

    def __new__(cls, kind: str, text: str, subject: Subject | None = None) -> Self:
        if not text.isascii():  # a file's name may hold bytes that are no text
            text = text.encode(errors="backslashreplace").decode()
        note = super().__new__(cls, text)
        note.kind, note._subject = kind, subject
        return note

    @property
    def subject(self) -> Subject:
        """Its wording, unless that can change although nothing has happened."""
        return self._subject or Subject(str(self))

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, Subject | None]]:
        return type(self), (self.kind, str(self), self._subject)


# The kinds that one part of the program makes and another looks for.
ENCODING, LEFT_OUT, UNCALCULATED, VERDICT = "encoding", "left-out", "uncalculated", "verdict"
MIGRATED = "migrated"
