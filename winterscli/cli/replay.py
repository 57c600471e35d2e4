"""`winters replay`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters replay sales.csv --lead-time 2 --plot
  winters replay sales.csv --items items.csv --lost-sales --fill-rate 95 -o replay.html"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option("--periods", type=int, metavar="N", help="How many to play (default: a season).")
@options.ordering
@options.overrides
@options.totals
@options.method("auto")
@options.charts
@options.common
def replay(files: tuple[str, ...], **given: Any) -> None:
    """What would these orders have saved me?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.replay, files, given)
