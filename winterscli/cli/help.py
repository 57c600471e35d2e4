"""A command's help: the usual options on one screen, and all of them under --help-all."""

from typing import Any

import click

_SECTIONS = ("Options", "Output", "Items", "Effects", "Totals", "Data", "Method")
_OF_ANY_COMMAND = "--method --only --output --plot"
# What the short help shows. A command that is not here shows its own options, and those above.
_USUAL = {
    "forecast": "--horizon --level --method --output --plot --only --items --holidays --driver "
    "--total-by --overrides --ledger",
    "order": "--lead-time --review --stock --receipts --service --fill-rate --lost-sales --plan "
    "--items --overrides --output --plot",
    "replay": "--periods --lead-time --review --stock --service --fill-rate --holding-cost "
    "--shortage-cost --lost-sales --items --output --plot",
    "track": "--ledger --forecast-col --signal --min-alarms --fail-on-alarm --items --quiet "
    + _OF_ANY_COMMAND,
    "inspect": "--time --value --id --freq --aggregate --missing --sheet --decimal --date-format "
    "--output",
}
_ALL = "help_all"


class Option(click.Option):
    """It knows the section of --help-all that lists it."""

    def __init__(self, *names: Any, section: str = "Options", **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.section = section


def _show_all(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        ctx.meta[_ALL] = True
        click.echo(ctx.get_help(), color=ctx.color)
        ctx.exit()


class WithTwoHelps(click.Command):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.params.append(
            click.Option(
                ["--help-all"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=_show_all,
                help="Show all the options.",
            )
        )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in _SECTIONS}
        for option in options if ctx.meta.get(_ALL) else self._usual(options):
            if (record := option.get_help_record(ctx)) and ctx.meta.get(_ALL):
                sections.setdefault(_section_of(option), []).append(record)
            elif record:
                sections["Options"].append((record[0], _first_sentence(record[1])))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)

    def _usual(self, options: list[click.Option]) -> list[click.Option]:
        by_flag = {option.opts[-1]: option for option in options if option.expose_value}
        own = [flag for flag, option in by_flag.items() if _section_of(option) == "Options"]
        usual = _USUAL.get(str(self.name), " ".join([*own, _OF_ANY_COMMAND])).split()
        more = next(option for option in options if option.name == _ALL)
        return [*(by_flag[flag] for flag in usual if flag in by_flag), more]


def _section_of(option: click.Option) -> str:
    return getattr(option, "section", "Options")


def _first_sentence(text: str) -> str:
    first, point, _ = text.partition(". ")
    return first + point.strip()
