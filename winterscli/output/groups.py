"""The columns by which a reader can filter a catalogue."""

from winterscli.ids import parts_of
from winterscli.series import Dataset

_MOST_COLUMNS, _MOST_VALUES = 4, 500
_NO_CATEGORIES = ("name", "replaces", "like", "start", "end")


def groups_of(data: Dataset) -> dict[str, list[str]]:
    """By title, each series' value: those of --group, or else of the columns of categories."""
    items = [one for one in data.series if not one.is_total]
    if data.group_columns:
        columns = {
            title: [one.groups[at] if one.groups else "" for one in items]
            for at, title in enumerate(data.group_columns)
        }
    else:
        attributes = {
            title: values
            for title in _attribute_titles(data)
            if _has_words(values := [(one.attributes or {}).get(title, "") for one in items])
        }
        candidates = (attributes | _id_parts(data, [one.id for one in items])).items()
        columns = dict([pair for pair in candidates if _is_category(pair[1])][:_MOST_COLUMNS])
    totals = [one.id.split("/") for one in data.series[len(items) :]]
    for values in columns.values():
        known = set(values)
        values += [next((part for part in parts if part in known), "") for parts in totals]
    return columns


def _attribute_titles(data: Dataset) -> list[str]:
    if data.items is None:
        return []
    others = {data.items.headings.get(key) for key in _NO_CATEGORIES}
    titles = next((one.attributes for one in data.series if one.attributes), {})
    return [title for title in titles if title not in others]


def _id_parts(data: Dataset, ids: list[str]) -> dict[str, list[str]]:
    if (width := len(data.id_columns)) < 2:
        return {}
    parts = [[*parts_of(name, width), *[""] * width] for name in ids]
    return {
        title or "Column": [own[at] for own in parts] for at, title in enumerate(data.id_columns)
    }


def _has_words(values: list[str]) -> bool:
    """Unlike prices, lead times and dates."""
    return any(character.isalpha() for value in set(values) for character in value)


def _is_category(values: list[str]) -> bool:
    filled = [value for value in values if value]
    return len(set(values)) > 1 and len(set(filled)) <= min(_MOST_VALUES, 0.75 * len(filled))
