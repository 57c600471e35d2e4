"""`winters forecast`"""

from functools import partial
from pathlib import Path
from typing import Any

import click

from winterscli.cli import console, options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters forecast sales.csv --plot
  winters forecast sales.csv --horizon 6 --level 90 -o next.xlsx
  winters forecast sales.csv --holidays ID --driver promo --total-by region"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option("--horizon", type=int, metavar="N", help="Periods ahead (default: one season, or 6).")
@click.option(
    "--level",
    type=float,
    multiple=True,
    metavar="P",
    help="A range's level in percent (default 80 and 95). May repeat.",
)
@options.overrides
@click.option(
    "--explain", is_flag=True, help="Split each forecast into its parts, beside last year."
)
@options.ledger("Record the forecast here, for track to judge. It is an SQLite file.")
@options.totals
@options.method("auto")
@options.allow_negative
@options.charts
@options.wide
@options.common
def forecast(files: tuple[str, ...], ledger: str | None, **given: Any) -> None:
    """What comes next, within what range?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    if ledger is None:
        deliver(api.forecast, files, given)
        return
    from winterscli.monitoring.ledger import check
    from winterscli.monitoring.recording import recording

    check(Path(ledger), console.notice)
    deliver(api.forecast, files, given, ledger, partial(recording, Path(ledger), console.notice))
