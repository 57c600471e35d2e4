"""The columns that say what kind of item a series is, for `--group` and `--total-by`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from winterscli.errors import WintersError
from winterscli.ids import parts_of
from winterscli.phrases import quoted, quoted_list
from winterscli.reading.side.headings import bare
from winterscli.series import ItemsFile

Attributes = Mapping[str, str] | None
Trait = int | str  # the position of an id column, or the heading of an attribute


@dataclass(frozen=True)
class Traits:
    """An id column outranks one of the items file, and that a further one of the history."""

    source: str
    id_columns: list[str]
    items: ItemsFile | None
    constant: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column and id

    def find(self, name: str) -> Trait | None:
        columns = [one.casefold() for one in self.id_columns]
        if name.casefold() in columns:
            return columns.index(name.casefold())
        return self.items.headings.get(bare(name) or name) if self.items else None

    def value(self, trait: Trait, name: str, attributes: Attributes) -> str:
        if isinstance(trait, str):
            return (attributes or {}).get(trait, "")
        parts = parts_of(name, len(self.id_columns))
        return parts[trait] if trait < len(parts) else ""

    def groups(self, columns: Sequence[str], name: str, attributes: Attributes) -> tuple[str, ...]:
        return tuple(
            self.constant[column].get(name, "")
            if (trait := self.find(column)) is None
            else self.value(trait, name, attributes)
            for column in columns
        )

    def require_groups(self, columns: Sequence[str]) -> None:
        for column in columns:
            if self.find(column) is None and column not in self.constant:
                raise WintersError(
                    f"--group {quoted(column)} is no column of {self.source}{self._or_items()}. "
                    "Name a column that says what kind of item each is."
                )

    def level(self, columns: Sequence[str]) -> tuple[Trait, ...]:
        """What a level of totals keeps. The order of id columns alone makes no difference."""
        traits = []
        for name in columns:
            if (trait := self.find(name)) is None:
                named = quoted_list([one for one in self.id_columns if one]) or "none"
                raise WintersError(
                    f"--total-by {quoted(name)} is not an id column of {self.source}, which has "
                    f"{named}{self._or_items()}. For the sum of all series, give --total."
                )
            traits.append(trait)
        return tuple(dict.fromkeys(traits if has_attribute(traits) else sorted(traits)))

    def total_of(
        self, level: Sequence[Trait], name: str, attributes: Attributes
    ) -> tuple[str, ...]:
        """The parts of the id of a series' total on this level."""
        if has_attribute(level):
            return (*(self.value(trait, name, attributes) or "(blank)" for trait in level), "*")
        width = max(len(self.id_columns), 1)
        return tuple(self.value(at, name, None) if at in level else "*" for at in range(width))

    def _or_items(self) -> str:
        if self.items is None:
            return ""
        titles = quoted_list(list(dict.fromkeys(self.items.headings.values())), 30) or "only ids"
        return f", nor a column of {self.items.name}, which has {titles}"


def has_attribute(level: Sequence[Trait]) -> bool:
    return any(isinstance(trait, str) for trait in level)
