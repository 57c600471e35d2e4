"""The options that commands share."""

from collections.abc import Callable, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

from winterscli import choices
from winterscli.cli.command import take_config
from winterscli.cli.help import Option
from winterscli.errors import UsageError
from winterscli.methods.registry import METHODS

Decorator = Callable[[Any], Any]
_Declaration = tuple[str, dict[str, Any]]  # an option's names, and its settings for click


def _section(title: str, *options: _Declaration) -> Decorator:
    def decorate(function: Any) -> Any:
        for names, settings in reversed(options):
            function = click.option(*names.split(), cls=Option, section=title, **settings)(function)
        return function

    return decorate


def _option(names: str, metavar: str, help: str, **settings: Any) -> _Declaration:
    return names, {"metavar": metavar, "help": help, **settings}


def _file(names: str, help: str, **settings: Any) -> _Declaration:
    """Click does not check the path, since whoever opens it can say more of what is wrong."""
    return _option(names, "FILE", help, type=click.Path(readable=False), **settings)


def _flag(names: str, help: str) -> _Declaration:
    return names, {"is_flag": True, "help": help}


def one_of(words: Sequence[str]) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def _choice(names: str, words: Sequence[str], help: str, **settings: Any) -> _Declaration:
    return _option(
        names, "WORD", f"{help} One of: {', '.join(words)}.", type=one_of(words), **settings
    )


def _complete_method(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(name) for name in METHODS if name.startswith(typed)]


def _single_method(_: click.Context, __: click.Parameter, specs: tuple[str, ...]) -> str | None:
    if len(specs) > 1:
        raise UsageError("Give one method. To try several, use compare.")
    return specs[0] if specs else None


def method(default: str, several: bool = False, optimised: bool = True) -> Decorator:
    names = "One of: " + ", ".join(METHODS) if optimised else "Only seasonal-trend"
    help = (
        f"The method (default {default.partition(':')[0]}). As NAME or NAME:key=value,... {names}."
        + " May repeat." * several
    )
    seasonal = _choice("--seasonal", choices.SEASONALS, "The kind of season.")
    choose = _option(
        "-m --method",
        "NAME",
        help,
        multiple=True,
        callback=None if several else _single_method,
        shell_complete=_complete_method,
    )
    if not optimised:
        return _section("Method", choose, seasonal)
    return _section(
        "Method",
        choose,
        _option(
            "--alpha",
            "X",
            "The level's constant, 0 to 1. Without -m, this and the next five select winters.",
        ),
        _option("--beta", "X", "The trend's constant (Minitab's gamma)."),
        _option("--gamma", "X", "The season's constant (Minitab's delta)."),
        _option("--phi", "X", "Damping of the trend, above 0 up to 1, or auto."),
        seasonal,
        _choice("--init", choices.STARTS, "The start values."),
        _choice(
            "--metric",
            choices.METRICS,
            "What free constants minimise (default msd).",
            default="msd",
        ),
    )


_data = _section(
    "Data",
    _option(
        "--time", "COL", "The column of periods, by name or position. May repeat.", multiple=True
    ),
    _option("--value", "COL", "The column of values. May repeat.", multiple=True),
    _option("--id", "COL", "The column that names each series. May repeat.", multiple=True),
    _option(
        "--heading",
        "KEY=NAME",
        "The column NAME of an items, stock or other side file is KEY. May repeat.",
        multiple=True,
    ),
    _option("--only", "ID", "Keep only this series. May repeat.", multiple=True),
    _option("--from from_", "PERIOD", "Use the history from this period on."),
    _option("--until", "PERIOD", "Use the history up to and including this period."),
    _option(
        "--exclude",
        "[ID:]PERIOD",
        "Replace a value, or a span FROM..TO, by an estimate. May repeat.",
        multiple=True,
    ),
    _option("--max-age", "N", "Fail if the newest data is more than N periods old.", type=int),
    _option(
        "--season-length", "N", "Periods in a season; 1 for none. Default: by frequency.", type=int
    ),
    _choice("--freq", choices.FREQUENCIES, "Combine rows into these periods."),
    _choice("--aggregate", choices.AGGREGATES, "How to combine a period's rows."),
    _choice("--missing", choices.MISSING, "What to do for a period without a value."),
    _option("--na", "TEXT", "A cell with this text is missing. May repeat.", multiple=True),
    _flag("--week-ending", "A week's date is its last day."),
)
_items = _section(
    "Items",
    _file(
        "--items",
        "Each item's name, price, category and more. Also its replaces, like, start and end.",
    ),
    _option(
        "--group", "COL", "Items with the same value here are alike. May repeat.", multiple=True
    ),
    _flag("--alone", "Each series learns only from its own history."),
)
_effects = _section(
    "Effects",
    _option(
        "--holidays",
        "CODE",
        "Allow for a country's holidays, such as ID. A name or a region does too, as in AU-VIC.",
    ),
    _file("--events", "Your own events: name, start, and optionally end and id."),
    _option(
        "--driver", "COL", "A column known in advance, such as a price. May repeat.", multiple=True
    ),
    _file("--future", "The drivers' planned values."),
    _option("--stockout", "COL", "A column that marks the periods that sold out."),
)
_file_format = _section(
    "File format (guessed unless given)",
    _option("--sep", "CHAR", "The separator between cells, or the word tab."),
    _option("--decimal", "CHAR", "The decimal mark: a dot or a comma."),
    _option("--thousands", "CHAR", "The mark between thousands, or the word none."),
    _option("--encoding", "NAME", "Such as utf-8 or cp1252."),
    _option("--date-format", "FORMAT", "Such as %d/%m/%Y."),
    _option(
        "--sheet", "NAME", "A workbook's sheet, by name or position. May repeat.", multiple=True
    ),
    _flag("--all-sheets", "Join all of a workbook's sheets that hold data."),
)
_output = _section(
    "Output",
    _choice("--format", ("table", "json", "csv"), "Default: table."),
    _flag("--json", "Short for --format json."),
    _file(
        "-o --output",
        "Write a file, such as plan.xlsx or review.html. Also .csv, .json, .parquet and .txt.",
    ),
    _flag("-q --quiet", "No progress or notes. Warnings about the data still print."),
)
_running = _section(
    "Running",
    _file(
        "--config",
        "A TOML file of options. Flags outrank it.",
        is_eager=True,
        expose_value=False,
        callback=take_config,
    ),
    _option("--jobs", "N", "Processes for a large job. Default: the cores available.", type=int),
    _option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address."),
)
charts = _section(
    "Output",
    _flag("--plot", "Draw a chart in the terminal."),
    _file("--chart", "Write a .png, .svg or .pdf chart."),
)
ordering = _section(
    "Options",
    _option("--lead-time", "N", "Periods from ordering to delivery.", type=float),
    _option("--review", "N", "Periods until the next order (default 1).", default=1.0),
    _file(
        "--stock",
        "Each item's id and on_hand. It may have on_order and its own terms, such as lead_time.",
    ),
    _file("--receipts", "Open orders: the id, due and quantity."),
    _option(
        "--service",
        "P",
        "Aim at this % chance of no stock-out (default 95).",
        type=float,
    ),
    _option("--fill-rate", "P", "Or aim to serve this percentage of demand.", type=float),
    _option(
        "--holding-cost",
        "X",
        "Or aim at the least cost, with this for a unit held. It counts at each period's end.",
        type=float,
    ),
    _option(
        "--shortage-cost",
        "X",
        "With it, the cost of a unit short. It counts once if lost, and each period if it waits.",
        type=float,
    ),
    _flag("--lost-sales", "Demand that the shelf cannot serve is lost. By default it waits."),
)
totals = _section(
    "Totals",
    _flag("--total", "Add the sum of all series."),
    _option(
        "--total-by",
        "COL[,COL]",
        "Add a total for each value of these columns. They are of the ids or the items file. "
        "Also adds the sum of all. May repeat.",
        multiple=True,
    ),
)
overrides = _section(
    "Options",
    _file(
        "--overrides",
        "Your own changes to the forecast. Each has an id, a period, one of value, add and "
        "percent, and a reason.",
    ),
)
wide = _section("Output", _flag("--wide", "A row for each series, and a column for each period."))
allow_negative = _section(
    "Method", _flag("--allow-negative", "Do not floor at 0 when the history has no negative value.")
)


def ledger(help: str) -> Decorator:
    return _section("Options", _file("--ledger", help))


def common(function: Any) -> Any:
    """FILE, and the options of every command that reads one."""
    file = click.argument(
        "files",
        metavar="FILE...",
        nargs=-1,
        required=True,
        type=click.Path(allow_dash=True, readable=False),
    )
    return file(_items(_effects(_output(_data(_file_format(_running(function)))))))
