"""A series' id: its parts, and whether it is a total's."""

from collections.abc import Sequence
from zlib import crc32


class _Id(str):
    parts: Sequence[str]


def joined_id(parts: Sequence[str]) -> str:
    """The id for these columns' values. It remembers them if slashes alone would not tell."""
    name = "/".join(parts)
    if name.count("/") >= len(parts):
        name = _Id(name)
        name.parts = parts
    return name


def parts_of(name: str, columns: int) -> Sequence[str]:
    return name.parts if isinstance(name, _Id) else name.split("/", max(columns - 1, 0))


def is_total_id(name: str) -> bool:
    """A total has a star in place of each id that it sums over. 6*330ml is an item."""
    return "*" in name.split("/")


def sampling_key(name: str) -> int:
    """A sample takes the ids with the lowest keys, so that it depends on nothing else."""
    return crc32(name.encode(errors="replace"))
