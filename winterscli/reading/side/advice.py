"""What the user is told of a side file's columns, with the `--heading` that would settle each."""

from collections.abc import Iterator, Sequence

from winterscli.errors import WintersError
from winterscli.phrases import listed, quoted, quoted_list
from winterscli.reading.meaning import words
from winterscli.reading.meaning.numbers import is_number
from winterscli.reading.side.columns import Column, Holds, Several, key_of
from winterscli.reading.side.headings import Heading, flag_for
from winterscli.reading.side.matching import SideTable


def require_columns(table: SideTable, unused: Sequence[Heading] = ()) -> None:
    """Refuse a table that lacks one or has two, with one set of flags that settles it all."""
    lacking = [c for c in table.file.needed if not (c.key in table.taken or c in table.rivals)]
    if not lacking and not table.rivals:
        return
    causes = [
        f"has more than one column that may be {column.key}: "
        + quoted_list([table.titles[at] for at in found])
        for column, found in table.rivals.items()
    ]
    if lacking:
        keys = listed([column.key for column in lacking])
        causes.insert(0, f"needs the column{'s' * (len(lacking) > 1)} {keys} for {table.file.flag}")
    titles = table.headings_in_words or "missing"
    text = f"{table.findings.name} {', and '.join(causes)}. Its headings are {titles}."
    guesses = {column: found[0] for column, found in table.rivals.items()}
    for column in sorted(lacking, key=lambda one: one.holds is Holds.NAMES):
        free = [at for at in table.spare if at not in guesses.values()]
        if not (free := [at for at in free if table.titles[at] and table.holds(at, column)]):
            cure = f"Add a column of {column.holds.value} with the heading {column.key}."
            raise WintersError(f"{text} {cure}")
        guesses[column] = max(free, key=lambda at: _merit_as(table, at, column))
    meant = {column.key: table.titles[at] for column, at in guesses.items()}
    if any(table.titles.count(title) > 1 for title in meant.values()):
        raise WintersError(f"{text} Give each column a heading of its own.")
    wrong = [str(heading) for heading in unused if heading.is_for(meant)]
    guess = listed([f"{quoted(title)} is {key}" for key, title in meant.items()])
    removal = f"take away {' '.join(wrong)} and " if wrong else ""
    flags = " ".join(flag_for(key, title) for key, title in meant.items())
    raise WintersError(f"{text} If {guess}, {removal}give `{flags}`.")


def _merit_as(table: SideTable, at: int, column: Column) -> tuple[bool, float, float]:
    """For a guess at a column: no id, then the most similar heading, then the longest texts."""
    title, cells = table.titles[at], table.cells_under(at)[:50]
    is_id = words.names_id(title) or words.names_only(title, words.ROW_NUMBER)
    is_id = is_id or key_of(title) in map(key_of, table.id_columns)
    length = sum(len(cell) for cell in cells if not is_number(cell))
    return not is_id, column.likeness(title), 0 if column.holds is Holds.NUMBERS else length


def tell_taken(table: SideTable) -> None:
    """Say what was made of headings that are not the keys, unless all go by their names."""
    columns = {column.key: column for column in table.file.columns}
    told = []
    for key, found in table.taken.items():
        is_plain = [key_of(table.titles[at]) for at in found] == [key_of(key)]
        is_usual = table.has_own_names and (key not in columns or table.named(columns[key], found))
        if not (is_plain or is_usual or any(one.is_for([key]) for one in table.headed)):
            told.append(f"{table.name(found)} as {key}")
    if told:
        text = f"took {listed(told, 10)}. If that is wrong, give --heading KEY=NAME."
        table.findings.note("headings", f"{table.findings.name}: {text}")


def offers(table: SideTable) -> Iterator[tuple[list[int], str]]:
    """The spare columns that look useful, each with a sentence on how to have it used."""
    for column in table.file.columns:
        if any(heading.is_for([column.key]) for heading in table.headed):
            continue
        if not (found := table.synonyms(column)):
            continue
        found = found if table.are_parts(column, found) else found[:1]
        own, how = table.positions(column.key), f"use it as {column.key}"
        adds = column.several is Several.IF_NUMBERED
        if own:
            how = f"add it to {column.key}" if adds else f"{how} instead of {table.name(own)}"
        yield found, offer(table, column.key, own + found if adds else found, found, how)


def offer(table: SideTable, key: str, wanted: list[int], unused: list[int], how: str) -> str:
    text = f"{table.findings.name}: {table.name(unused)} played no part."
    titles = [table.titles[at] for at in wanted]
    if any(table.titles.count(title) > 1 for title in titles):
        return f"{text} Give each column a heading of its own."
    return f"{text} To {how}, give `{' '.join(flag_for(key, title) for title in titles)}`."


def unsuited(table: SideTable) -> Iterator[tuple[Column, list[int]]]:
    """The columns with a key's name that were passed over for what they hold."""
    for column in table.file.columns:
        found = [at for at in table.named(column, table.spare) if any(table.cells[:, at])]
        if found and column.key not in table.taken:
            yield column, found
