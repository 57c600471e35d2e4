"""`winters order`"""

from typing import Any

import click

from winterscli.cli import options

EXAMPLES = """\b
Examples:
  winters order sales.csv --lead-time 2 --plot
  winters order sales.csv --lead-time 2 --stock stock.csv -o orders.xlsx"""


@click.command(cls=options.Command, epilog=EXAMPLES)
@click.option("--lead-time", type=float, metavar="N", help="Periods from ordering to delivery.")
@click.option(
    "--review", default=1.0, metavar="N", help="Periods until the next order (default 1)."
)
@click.option(
    "--service",
    default=95.0,
    metavar="P",
    help="The chance of not running out in that time, in percent (default 95).",
)
@click.option(
    "--stock",
    metavar="FILE",
    type=click.Path(readable=False),
    help="Each item's id and on_hand; optionally on_order, lead_time, service, pack and minimum.",
)
@options.totals
@options.method("auto")
@options.charts
@options.common
def order(files: tuple[str, ...], **given: Any) -> None:
    """How much should I order now?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.order, files, given)
