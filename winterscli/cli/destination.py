"""Where a result goes, checked before any work is done."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Self

from winterscli.errors import UsageError, WintersError
from winterscli.output.files import is_database, is_read_only, is_standard_output, same_file

_FORMATS = {
    ".json": "json",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".parquet": "parquet",
    ".html": "html",
    ".htm": "html",
    ".txt": "table",
    "": "table",
}
_CHART_KINDS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Destination:
    path: str | None
    format: str | None  # None if the extension names none
    plot: bool
    chart: str | None
    quiet: bool
    wide: bool

    @classmethod
    def take_from(cls, options: dict[str, Any]) -> Self:
        """Remove the output options from a command's, and settle the format."""
        path, asked = options.pop("output"), options.pop("format")
        if options.pop("json"):
            if asked not in (None, "json"):
                raise UsageError(f"--json and --format {asked} disagree. Give one of them.")
            asked = "json"
        suffix = Path(path or "").suffix.lower()
        implied = _FORMATS.get(suffix)
        if asked and implied in ("xlsx", "html", "parquet"):
            raise UsageError(
                f"A {suffix} file cannot hold --format {asked}. Leave out one of them."
            )
        if (wide := options.pop("wide", False)) and not (asked or suffix):
            asked = "csv"
        if wide and (asked or implied) in ("json", "html", "table"):
            raise UsageError("--wide is for CSV, Parquet and workbooks. Give -o plan.xlsx or .csv.")
        return cls(
            path,
            asked or implied,
            options.pop("plot", False),
            options.pop("chart", None),
            options.pop("quiet"),
            wide,
        )

    @property
    def takes_rows_only(self) -> bool:
        return self.format in ("csv", "parquet") and not (self.plot or self.chart)

    @property
    def sums_up_many(self) -> bool:
        """Of many series, it shows none in detail."""
        return self.format == "table" and not (self.plot or self.chart)

    @property
    def chart_kind(self) -> str:
        return Path(self.chart or "").suffix.lower().lstrip(".")

    def check(self, sources: tuple[str, ...], ledger: str | None) -> None:
        if self.chart is not None and self.chart_kind not in _CHART_KINDS:
            raise UsageError(f"--chart writes a .png, .svg or .pdf file, not {self.chart}.")
        needed = (
            ["matplotlib", "jinja2"] if self.format == "html" else ["matplotlib"] * bool(self.chart)
        )
        if not all(map(find_spec, needed)):
            raise WintersError(
                "Image charts and pages need the charts extra. In the project's folder, run "
                'pip install ".[charts]", or pipx install --force ".[charts]".'
            )
        protected = [*(("the input", source) for source in sources), ("the ledger", ledger)]
        for flag, path in (("-o", self.path), ("--chart", self.chart)):
            if path is None or is_standard_output(path):
                continue
            for role, other in protected:
                if other is not None and same_file(path, other):
                    raise WintersError(f"{flag} {path} would overwrite {role}. Name another file.")
            if Path(path).is_dir() or not Path(path).parent.is_dir():
                raise WintersError(f"Cannot write {path}. Name a file in a folder that exists.")
            if is_read_only(path):
                raise WintersError(f"{path} is read-only. Make it writable, or name another file.")
            if is_database(path):
                raise WintersError(f"{flag} {path} would overwrite a ledger. Name another file.")
            protected.append(("the output", path))
        if self.format is None:
            raise UsageError(
                f"-o cannot tell a format from {self.path}. Use .json, .csv, .xlsx, .parquet, "
                ".html or .txt, or add --format. For an image, use --chart."
            )
