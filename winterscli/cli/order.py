"""`winters order`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters order sales.csv --lead-time 2 --plot
  winters order sales.csv --lead-time 2 --stock stock.csv -o orders.xlsx
  winters order sales.csv --stock stock.csv --receipts open.csv --fill-rate 98"""


@click.command(cls=Command, epilog=EXAMPLES)
@options.ordering
@click.option(
    "--plan", type=int, metavar="N", help="Show the next N orders, if sales go as forecast."
)
@options.overrides
@options.totals
@options.method("auto")
@options.charts
@options.common
def order(files: tuple[str, ...], **given: Any) -> None:
    """How much should I order now?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.order, files, given)
