"""A sentence for the user, with a kind by which code can group or recognise it."""

from typing import Self


class Note(str):
    """A note, a warning or a series' failure. It is its own text, so it prints as one."""

    __slots__ = ("kind",)
    kind: str

    def __new__(cls, kind: str, text: str) -> Self:
        if not text.isascii():  # a file's name may hold bytes that are no text
            text = text.encode(errors="backslashreplace").decode()
        note = super().__new__(cls, text)
        note.kind = kind
        return note

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.kind, str(self))


# The kinds that one part of the program makes and another looks for.
ENCODING, LEFT_OUT, UNCALCULATED, VERDICT = "encoding", "left-out", "uncalculated", "verdict"
