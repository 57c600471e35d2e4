"""Which grids to read: one for each file, or for each chosen sheet of a workbook."""

import codecs
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from winterscli.errors import UsageError, WintersError
from winterscli.notes import ENCODING
from winterscli.phrases import printable, quoted, quoted_list
from winterscli.reading.findings import Findings
from winterscli.reading.layout import covers
from winterscli.reading.layout.named_periods import parts_in
from winterscli.reading.options import ReadOptions
from winterscli.reading.sources import delimited, encodings, files, splitting
from winterscli.reading.sources.grid import Grid
from winterscli.reading.sources.workbook import Workbook, is_workbook
from winterscli.running.execution import Execution

Source = tuple[Grid, Findings]
OVERRIDES_SHEET = "overrides"  # of a forecast's workbook


def name_of(origin: Any) -> str:
    if not isinstance(origin, str | os.PathLike):
        return "the DataFrame"
    return "standard input" if os.fspath(origin) == "-" else printable(os.fspath(origin))


@dataclass
class Gathering:
    options: ReadOptions
    execution: Execution
    findings: Findings
    preferred: str | None = None  # a sheet to read alone, if there is one of that name
    history_encoding: str | None = None  # for a side file that does not show its own
    sources: list[Source] = field(default_factory=list)
    unread: list[Iterator[Source]] = field(default_factory=list)  # each workbook's other sheets
    _digests: dict[bytes, str] = field(default_factory=dict)

    def gather(self, origins: Sequence[Any]) -> None:
        paths = [os.fspath(one) for one in origins if isinstance(one, str | os.PathLike)]
        if paths.count("-") > 1:
            raise WintersError("Standard input is given twice. Give it once.")
        sizes = [files.size_on_disk(path) for path in paths]
        for path, size in zip(paths, sizes, strict=True):  # before any of them is read
            files.enforce_size(size, name_of(path))
        # Workers that start before a file is loaded do not inherit it.
        self.execution.workers.start(sum(sizes) // splitting.LARGE * 2)
        for number, origin in enumerate(origins, 1):
            if isinstance(origin, str | os.PathLike):
                self._add_file(os.fspath(origin), several=len(origins) > 1)
            else:
                from winterscli.reading.sources.frames import frame_grid

                own = Findings(f"DataFrame {number}" if len(origins) > 1 else name_of(origin))
                self.sources.append((frame_grid(origin, own), own))
        if self.options.sheet and not any("sheet" in grid.labels for grid, _ in self.sources):
            raise UsageError(
                f"{self.findings.name} is not a workbook, so it has no sheets for --sheet."
            )

    def _add_file(self, path: str, several: bool) -> None:
        name = name_of(path)
        data = files.load(path, name)
        if several:
            import hashlib

            if (digest := hashlib.sha256(data).digest()) in self._digests:
                twin = self._digests[digest]
                again = "is given twice" if twin == name else f"is the same as {twin}"
                raise WintersError(f"{name} {again}. Give it once.")
            self._digests[digest] = name
        labels = {"file": Path(Path(name).name.removesuffix(".gz")).stem}
        if is_workbook(data):
            self.sources += self._sheets(Workbook(data, name), labels)
            return
        own = Findings(name)
        if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or path.endswith(".parquet")):
            from winterscli.reading.sources.parquet import parquet_grid

            self.sources.append((replace(parquet_grid(data, own), labels=labels), own))
            return
        encoding = self.options.encoding or _inherited(self.history_encoding, data)
        data = encodings.as_utf8(data, encoding, own)
        rows = delimited.split(data, self.options, own, self.execution)
        del data
        grid = Grid.of_rows(*rows, name)
        self.sources.append((self._finished(grid, labels, own), own))

    def _finished(self, grid: Grid, labels: dict[str, str], findings: Findings) -> Grid:
        if self.options.sep is None and (text := delimited.rejoined(grid)):
            rows = delimited.split(
                text.encode(errors="replace"), self.options, findings, self.execution
            )
            grid = Grid.of_rows(*rows, findings.name)
        return replace(grid, labels=labels)

    def _sheets(self, book: Workbook, labels: dict[str, str]) -> list[Source]:
        def load(sheet: str) -> Source:
            own = Findings(f"{book.name}, sheet {quoted(sheet)}")
            return self._finished(book.grid(sheet, own), {"sheet": sheet, **labels}, own), own

        if self.options.sheet:
            chosen = list(map(book.find, self.options.sheet))
            if twice := [sheet for sheet in chosen if chosen.count(sheet) > 1]:
                raise WintersError(
                    f"{book.name}: sheet {quoted(twice[0])} is given twice. Give it once."
                )
            return list(map(load, chosen))
        if found := [one for one in book.sheets if one.strip().casefold() == self.preferred]:
            return [load(found[0])]
        judged: list[tuple[int, Source]] = []
        shown = _without_review(book.visible)
        for sheet in shown or book.sheets:
            source = load(sheet)
            alone = len(book.sheets) == 1
            contents = covers.DATA if alone else covers.contents_of(source[0], self.options)
            named = contents == covers.A_LIST and parts_in(sheet)
            judged.append((covers.DATA if named and self.options.all_sheets else contents, source))
            if contents == covers.DATA and not self.options.all_sheets:
                break
        if not judged:
            raise WintersError(f"{book.name} has no sheet of cells. Check the export.")
        most = max(contents for contents, _ in judged)
        best = [source for contents, source in judged if contents == most]
        if not self.options.all_sheets or most == covers.NO_DATA:
            best = best[:1] if most else [max(best, key=lambda source: source[0].cells.codes.size)]
        read = [grid.labels["sheet"] for grid, _ in best]
        others = [sheet for sheet in book.sheets if sheet not in read]
        if others and self.options.all_sheets:
            text = f"Left out the sheets of {book.name} that are hidden or hold no series"
            self.findings.note("sheet", f"{text}: {quoted_list(others, 20)}.")
        elif others:
            text = f"Read sheet {quoted(read[0])} of {quoted_list(book.sheets)}."
            self.findings.note("sheet", f"{text} Choose others with --sheet or --all-sheets.")
            self.unread.append(load(sheet) for sheet in others if sheet in shown)
        return best


def _inherited(encoding: str | None, data: bytes) -> str | None:
    """The history's code page outranks a guess, but a side file may well be in Unicode."""
    if encoding is None:
        return None
    trial = Findings("")
    try:
        encodings.as_utf8(data, None, trial)
    except WintersError:
        return encoding
    if not any(note.kind == ENCODING for note in (*trial.notes, *trial.warnings)):
        return None
    try:
        encodings.as_utf8(data, encoding, trial)
    except WintersError:
        return None
    return None if codecs.lookup(encoding).name.startswith("utf") else encoding


def _without_review(sheets: list[str]) -> list[str]:
    """A forecast's workbook has two sheets for people, which would only repeat its figures."""
    for_people = {"review", OVERRIDES_SHEET}
    is_ours = for_people | {"summary"} <= set(sheets) and sheets[0] in ("rows", "plan")
    return [sheet for sheet in sheets if not (is_ours and sheet in for_people)]


def gather_one(
    origin: Any,
    options: ReadOptions,
    preferred: str | None = None,
    history_encoding: str | None = None,
) -> Gathering:
    """For a file that comes beside the history."""
    gathering = Gathering(
        options, Execution(), Findings(name_of(origin)), preferred, history_encoding
    )
    gathering.gather([origin])
    return gathering
