"""`winters track`"""

from functools import partial
from typing import Any

import click

from winterscli.choices import SIGNALS
from winterscli.cli import console, options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters track sales.csv --plot
  winters track sales.csv --value actual --forecast-col plan
  winters track sales.csv --ledger forecasts.db --fail-on-alarm --quiet"""


@click.command(cls=Command, epilog=EXAMPLES)
@options.ledger("Judge the forecasts that forecast --ledger recorded here.")
@click.option("--forecast-col", metavar="COL", help="Judge the forecasts in this column.")
@click.option("--fail-on-alarm", is_flag=True, help="Exit with 3 on an alarm in the last period.")
@click.option(
    "--min-alarms", default="1", metavar="N|P%", help="Alarms that fail the job (default 1)."
)
@click.option(
    "--signal",
    type=options.one_of(SIGNALS),
    default="trigg",
    help="The test for bias (default trigg).",
)
@click.option(
    "--track-alpha", default=0.1, metavar="X", help="Smoothing of the errors (default 0.1)."
)
@click.option(
    "--significance", default=0.05, metavar="X", help="Sets trigg's limit (default 0.05)."
)
@click.option(
    "--run", default=2, metavar="N", help="Periods in a row past trigg's limit (default 2)."
)
@click.option(
    "--outlier-k", default=3.0, metavar="K", help="Deviations that make an outlier (default 3)."
)
@options.totals
@options.method("auto")
@options.charts
@options.common
def track(files: tuple[str, ...], fail_on_alarm: bool, **given: Any) -> None:
    """Have the forecasts become biased? Was a period an outlier?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(
        partial(api.track, waiting=console.notice),
        files,
        given,
        given["ledger"],
        fail_on_alarm=fail_on_alarm,
    )
