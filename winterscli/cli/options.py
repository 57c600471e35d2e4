"""The options that commands share."""

from collections.abc import Callable, Sequence
from typing import Any

import click
from click.core import ParameterSource as Source
from click.shell_completion import CompletionItem

from winterscli import choices, config
from winterscli.cli.help import WithTwoHelps
from winterscli.errors import UsageError
from winterscli.methods.registry import METHODS

Decorator = Callable[[Any], Any]
_NOT_PASSED_ON = ("method", "jobs", "scheduler")


class Option(click.Option):
    def __init__(self, *names: Any, section: str = "Options", **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section


class Command(WithTwoHelps):
    def invoke(self, ctx: click.Context) -> Any:
        source = ctx.get_parameter_source
        for flag, rivals in config.RIVALS.items():
            for rival in rivals:
                if (source(flag), source(rival)) == (Source.COMMANDLINE, Source.DEFAULT_MAP):
                    ctx.params[rival] = None
        if source("heading") == Source.DEFAULT_MAP:
            ctx.params["heading"] = tuple(map(config.Shared, ctx.params["heading"]))
        return super().invoke(ctx)


def _section(title: str, *options: tuple[str, dict[str, Any]]) -> Decorator:
    def decorate(function: Any) -> Any:
        for names, settings in reversed(options):
            function = click.option(*names.split(), cls=Option, section=title, **settings)(function)
        return function

    return decorate


def _option(names: str, metavar: str, help: str, **settings: Any) -> tuple[str, dict[str, Any]]:
    return names, {"metavar": metavar, "help": help, **settings}


def _flag(names: str, help: str) -> tuple[str, dict[str, Any]]:
    return names, {"is_flag": True, "help": help}


def one_of(words: Sequence[str]) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def _choice(
    names: str, words: Sequence[str], help: str, **settings: Any
) -> tuple[str, dict[str, Any]]:
    return _option(
        names, "WORD", f"{help} One of: {', '.join(words)}.", type=one_of(words), **settings
    )


def _complete_method(_: click.Context, __: click.Parameter, typed: str) -> list[CompletionItem]:
    return [CompletionItem(name) for name in METHODS if name.startswith(typed)]


def _keys(command: click.Command) -> dict[str, click.Option]:
    options = (one for one in command.params if isinstance(one, click.Option) and one.expose_value)
    return {str(option.name): option for option in options}


def _take_config(ctx: click.Context, _: click.Parameter, path: str | None) -> None:
    """The file's values become the defaults, as texts that are checked like any flag's."""
    if path is None or ctx.resilient_parsing:
        return
    group, own = ctx.find_root().command, _keys(ctx.command)
    assert isinstance(group, click.Group)
    known = {key for command in group.commands.values() for key in _keys(command)}
    ctx.default_map, ctx.meta["config"] = {}, path
    loaded, ctx.meta["notes"] = config.load(path, str(ctx.command.name), own, known)
    for key, value in loaded.items():
        texts = list(map(str, value if isinstance(value, list) else [value]))
        if own[key].is_flag != isinstance(value, bool) or not (
            own[key].multiple or len(texts) == 1
        ):
            wanted = "true or false" if own[key].is_flag else "one value, as its flag does"
            raise UsageError(f"{path}: {key} takes {wanted}.")
        ctx.default_map[key] = (
            texts if own[key].multiple else value if own[key].is_flag else texts[0]
        )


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
    _option(
        "--items",
        "FILE",
        "Each item's name, price, category and more. Also its replaces, like, start and end.",
        type=click.Path(readable=False),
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
    _option(
        "--events",
        "FILE",
        "Your own events: name, start, and optionally end and id.",
        type=click.Path(readable=False),
    ),
    _option(
        "--driver", "COL", "A column known in advance, such as a price. May repeat.", multiple=True
    ),
    _option("--future", "FILE", "The drivers' planned values.", type=click.Path(readable=False)),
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
    _option(
        "-o --output",
        "FILE",
        "Write a file, such as plan.xlsx or review.html. Also .csv, .json, .parquet and .txt.",
        type=click.Path(readable=False),
    ),
    _flag("-q --quiet", "No progress or notes. Warnings about the data still print."),
)
_running = _section(
    "Running",
    _option(
        "--config",
        "FILE",
        "A TOML file of options. Flags outrank it.",
        type=click.Path(readable=False),
        is_eager=True,
        expose_value=False,
        callback=_take_config,
    ),
    _option("--jobs", "N", "Processes for a large job. Default: the cores available.", type=int),
    _option("--scheduler", "ADDRESS", "Run on the Dask cluster at this address."),
)
charts = _section(
    "Output",
    _flag("--plot", "Draw a chart in the terminal."),
    _option(
        "--chart", "FILE", "Write a .png, .svg or .pdf chart.", type=click.Path(readable=False)
    ),
)
ordering = _section(
    "Options",
    _option("--lead-time", "N", "Periods from ordering to delivery.", type=float),
    _option("--review", "N", "Periods until the next order (default 1).", default=1.0),
    _option(
        "--stock",
        "FILE",
        "Each item's id and on_hand. It may have on_order and its own terms, such as lead_time.",
        type=click.Path(readable=False),
    ),
    _option(
        "--receipts",
        "FILE",
        "Open orders: the id, due and quantity.",
        type=click.Path(readable=False),
    ),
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
overrides = click.option(
    "--overrides",
    metavar="FILE",
    type=click.Path(readable=False),
    help="Your own changes to the forecast. Each has an id, a period, one of value, add and "
    "percent, and a reason.",
)
wide = _section("Output", _flag("--wide", "A row for each series, and a column for each period."))
allow_negative = _section(
    "Method", _flag("--allow-negative", "Do not floor at 0 when the history has no negative value.")
)


def for_the_same_data(ctx: click.Context) -> list[str]:
    """The files and flags of this command line that another command needs too."""
    words = [name if name != "-" else "FILE" for name in ctx.params["files"]]
    for option in ctx.command.params:
        if not isinstance(option, Option) or option.section in ("Options", "Output"):
            continue
        name = str(option.name)
        if name not in _NOT_PASSED_ON and ctx.get_parameter_source(name) == Source.COMMANDLINE:
            given = ctx.meta[name] if name == "config" else ctx.params[name]
            for value in given if option.multiple else [given]:
                words += [option.opts[-1], *[str(value)] * (not option.is_flag)]
    return words


def ledger(help: str) -> Decorator:
    return click.option("--ledger", metavar="FILE", type=click.Path(readable=False), help=help)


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
