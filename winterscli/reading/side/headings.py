"""`--heading KEY=NAME`: the user's word on what a side file's column is."""

import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Self

from winterscli.config import Shared
from winterscli.errors import UsageError, WintersError
from winterscli.phrases import printable, quoted, quoted_list
from winterscli.reading.meaning import words


def bare(text: str) -> str:
    """On Hand, on_hand and OnHand are one name."""
    return "".join(filter(str.isalnum, words.plain(text)))


def flag_for(key: str, name: str) -> str:
    """As it is typed in a shell. A line break in a cell becomes a space, which matches it too."""
    return "--heading " + shlex.quote(printable(f"{key}={' '.join(name.split())}"))


@dataclass(frozen=True)
class Heading:
    key: str
    name: str
    shared: bool = False  # from a file of options, which other commands read too

    @classmethod
    def of(cls, text: Any) -> Self:
        key, _, name = map(str.strip, str(text).partition("="))
        if not (key and name):
            raise UsageError(
                f"--heading takes KEY=NAME, such as on_hand=Balance, not {quoted(str(text))}."
            )
        return cls(key, name, isinstance(text, Shared))

    def is_for(self, keys: Iterable[str]) -> bool:
        return bare(self.key) in map(bare, keys)

    def positions(self, titles: Sequence[str]) -> list[int]:
        """Of the titles that are spelt most like the name."""
        for form in (str.split, lambda text: text.casefold().split(), bare):
            wanted = form(self.name)
            if wanted and (found := [at for at, one in enumerate(titles) if form(one) == wanted]):
                return found
        return []

    def __str__(self) -> str:
        return flag_for(self.key, self.name)


@dataclass
class Headings:
    """Those of one run. It keeps count, since only the last file shows that one fits none."""

    given: tuple[Heading, ...] = ()
    used: set[Heading] = field(default_factory=set)
    titles: dict[str, list[str]] = field(default_factory=dict)  # of each file that was read

    @classmethod
    def of(cls, value: Any) -> Self:
        """From one text, a list of them, or a mapping of keys to names."""
        if isinstance(value, cls):
            return value
        if isinstance(value, Mapping):
            value = [f"{key}={name}" for key, names in value.items() for name in _several(names)]
        return cls(tuple(dict.fromkeys(map(Heading.of, _several(value)))))

    def require_keys(self, id_columns: Sequence[str]) -> None:
        if not self.given:
            return
        from winterscli.reading.side.files import SIDE_FILES

        own = [key for file in SIDE_FILES for key in file.keys]
        keys = list(dict.fromkeys([*own, *filter(None, id_columns)]))
        for heading in self.given:
            if not heading.is_for(keys):
                turned = Heading(heading.name, heading.key)
                cure = f" Did you mean {turned}?" if turned.is_for(keys) else ""
                raise UsageError(
                    f"--heading has no key {quoted(heading.key)}.{cure} "
                    f"Choose from: {printable(', '.join(keys))}."
                )

    def require_used(self, unread: Collection[str] = ()) -> None:
        """`unread` has the flags of the files that only other commands take."""
        for heading in (one for one in self.given if one not in self.used):
            from winterscli.reading.side.files import SIDE_FILES

            flags = [file.flag for file in SIDE_FILES if heading.is_for(file.keys)]
            flags = flags or [file.flag for file in SIDE_FILES]  # a column of the history's ids
            if heading.shared and any(flag in unread for flag in flags):
                continue
            read = [flag for flag in flags if flag in self.titles]
            if not read:
                raise WintersError(
                    f"{heading} is for the file of {' or '.join(flags)}, and there is none. Leave "
                    "it out. The history's own columns are named with --time, --value and --id."
                )
            titles = [title for flag in read for title in self.titles[flag]]
            nearest = get_close_matches(heading.name, titles, 1)
            cure = f"Give {flag_for(heading.key, nearest[0])}" if nearest else "Name one of them"
            raise WintersError(
                f"{heading} names no column of the file of {' or '.join(read)}, whose headings "
                f"are {quoted_list(titles, 30)}. {cure} instead."
            )


def _several(value: Any) -> Iterable[Any]:
    if value is None:
        return ()
    return value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
