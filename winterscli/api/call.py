"""What every function of the Python interface does with the keywords that they share."""

from collections.abc import Callable, Sequence
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, Any, ParamSpec, Self, TypeVar

from winterscli import config
from winterscli.choices import METRICS, SHORTCUTS
from winterscli.errors import UsageError, require_choice
from winterscli.methods.base import Method
from winterscli.methods.registry import choose_method, parse_method
from winterscli.notes import Note
from winterscli.reading import reader
from winterscli.reading.options import ReadOptions
from winterscli.reading.side.headings import Headings
from winterscli.running.execution import Execution
from winterscli.running.processes import Workers
from winterscli.running.result import Result
from winterscli.series import Dataset, Series

if TYPE_CHECKING:
    from winterscli.analysis.overrides import Overriding
    from winterscli.reading.side.policy import Policy
    from winterscli.totals.hierarchy import Hierarchy

_Options = ParamSpec("_Options")
_Made = TypeVar("_Made")
# Those of the command line alone. Each function adds its own.
KEYWORDS = {"format", "json", "output", "quiet", "plot", "chart", "fail_on_alarm", "wide"}


def public(function: Callable[_Options, _Made]) -> Callable[_Options, _Made]:
    """Adds the keyword `config`, and lets numpy's numbers and arrays serve as options."""
    names = [name for name in signature(function).parameters if name != "options"]
    own = {*names[1:], *ReadOptions.names(), "jobs", "scheduler"} - {"totals"}
    own.update(SHORTCUTS if "metric" in names else ["seasonal"] * ("method" in names))
    KEYWORDS.update(own)

    def plain(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [plain(one) for one in value]
        return value.tolist() if hasattr(value, "tolist") else value

    @wraps(function)
    def call(*arguments: _Options.args, **options: _Options.kwargs) -> _Made:
        skipped: list[Note] = []
        if (path := options.pop("config", None)) is not None:
            given = {*names[: len(arguments)], *(k for k, v in options.items() if v is not None)}
            wanted = own - given - {one for name in given for one in config.RIVALS.get(name, ())}
            loaded, skipped = config.load(str(path), function.__name__, wanted, KEYWORDS)
            if "method" in given:
                loaded |= {key: config.Shared(loaded[key]) for key in SHORTCUTS if key in loaded}
            options.update(loaded)
        options.update({k: plain(v) for k, v in options.items() if k != names[0]})
        made = function(*arguments, **options)
        if isinstance(made, Result):
            made.notes += skipped
        return made

    return call


class Call:
    """The keywords that every command shares, sorted by whom they are for."""

    def __init__(
        self, options: dict[str, Any], metric: str = "msd", keys: Sequence[str] = SHORTCUTS
    ) -> None:
        require_choice("--metric", metric, METRICS)
        self.shortcuts = {key: options.pop(key, None) for key in keys}
        workers = Workers(options.pop("jobs", 1))
        scheduler, progress = options.pop("scheduler", None), options.pop("progress", None)
        self.execution = Execution(workers, scheduler, progress, options.pop("sink", None))
        self._levels: list[list[str]] = []
        self.headings = Headings.of(options.get("heading"))
        self._reading = options | {"heading": self.headings if self.headings.given else None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.execution.workers.close()

    def read(self, source: Any) -> Dataset:
        """For a command that has no side files of its own."""
        data = self.history(source)
        self.headings.require_used(unread=["--stock", "--receipts", "--overrides"])
        return data

    def past(self, source: Any) -> Dataset:
        """For a command that works on histories, and forecasts no coming period."""
        return self.read(source).with_a_past()

    def stocked(self, source: Any, policy: "Policy", stock: Any, receipts: Any) -> Dataset:
        """For a command that orders: each item carries its terms."""
        from winterscli.reading.side.terms import with_terms

        has_items = self._reading.get("items") is not None or (
            isinstance(source, Dataset) and source.items
        )
        if policy.lead_time is None and stock is None and not has_items:
            raise UsageError(
                "An order needs --lead-time N, the periods from ordering to delivery, or a --stock "
                "or --items file with a lead_time for every item."
            )
        if receipts is not None and stock is None:
            raise UsageError(
                "--receipts needs --stock FILE, since what is coming adds to what is on hand. Give "
                "both, or leave --receipts out to get the levels alone."
            )
        data = self.history(source).up_to_date()
        encoding: Any = self._reading.get("encoding")
        return with_terms(data, policy, stock, receipts, self.headings, encoding)

    def history(self, source: Any) -> Dataset:
        if not isinstance(source, Dataset):
            return reader.read(source, ReadOptions.of(**self._reading), self.execution)
        given = {name: value for name, value in self._reading.items() if value is not None}
        return source.reread(**given) if given else source

    def group_by(self, source: Any, total: bool, total_by: str | Sequence[str]) -> None:
        """Before reading, since a column that is totalled by must be among the ids."""
        if total or total_by:
            from winterscli.totals.hierarchy import levels_of

            self._levels = levels_of(total_by or ())
            known = source.id_columns if isinstance(source, Dataset) else []
            unknown = any(name not in known for level in self._levels for name in level)
            if unknown or self._reading.get("only"):  # which may name a total
                self._reading["totals"] = self._levels

    def overriding(
        self, source: "Dataset | Hierarchy", origin: Any, horizon_of: Callable[[Series], int]
    ) -> "Overriding":
        from winterscli.analysis.overrides import Overriding
        from winterscli.reading.side.overrides import read_overrides

        data, totals = (source, []) if isinstance(source, Dataset) else (source.items, source.ids)
        options = ReadOptions.of(**self._reading)
        found = read_overrides(origin, data, totals, self.headings, options.encoding)
        return Overriding.of(source, *found, horizon_of, options.only)

    def with_totals(self, data: Dataset) -> "Dataset | Hierarchy":
        if not self._levels:
            return data
        from winterscli.totals.hierarchy import Hierarchy

        return Hierarchy.of(data, self._levels)

    def method(self, spec: str | None, default: str) -> Method:
        return choose_method(spec, default, self.shortcuts_for([spec] if spec else []))

    def shortcuts_for(self, specs: Sequence[str]) -> dict[str, Any]:
        """A method that the caller names outranks a file's constants that it does not have."""
        unused = {key for key, value in self.shortcuts.items() if isinstance(value, config.Shared)}
        for spec in specs if unused else ():
            unused -= vars(parse_method(spec)).keys()
        return {
            key: value for key, value in self.shortcuts.items() if not (specs and key in unused)
        }
