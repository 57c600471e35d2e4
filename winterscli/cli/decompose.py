"""`winters decompose`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters decompose sales.csv --chart parts.png
  winters decompose sales.csv --seasonal additive"""


@click.command(cls=Command, epilog=EXAMPLES)
@options.method("seasonal-trend:index=ratio-to-ma,shape=best", optimised=False)
@options.charts
@options.common
def decompose(files: tuple[str, ...], **given: Any) -> None:
    """What are the trend, cycle, season and noise?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.decompose, files, given)
