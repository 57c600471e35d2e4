"""`winters diagnose`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters diagnose sales.csv --plot
  winters diagnose sales.csv --log --difference 1 --seasonal-difference 1
  winters diagnose sales.csv -m arima --chart errors.png"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option(
    "--lags",
    type=int,
    metavar="N",
    help="The last lag (default two seasons, or 10); at most a quarter of the history.",
)
@click.option("--log", is_flag=True, help="Take natural logarithms first.")
@click.option("--difference", default=0, metavar="N", help="Difference N times, up to 3.")
@click.option(
    "--seasonal-difference", default=0, metavar="N", help="Likewise, at the lag of a season."
)
@options.method("none, which examines the history and not a method's errors")
@options.charts
@options.common
def diagnose(files: tuple[str, ...], **given: Any) -> None:
    """Is the history stationary? Are a method's errors white noise?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.diagnose, files, given)
