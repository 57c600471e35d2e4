"""`winters fit`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters fit sales.csv
  winters fit sales.csv --alpha 0.6 --beta 0.1 --gamma 0.1 --plot
  winters fit sales.csv -m holt --steps 3
  winters fit sales.csv -o study.xlsx"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option("--steps", type=int, metavar="N", help="Write out the first N periods' equations.")
@options.method("winters")
@options.charts
@options.common
def fit(files: tuple[str, ...], **given: Any) -> None:
    """How well does this model explain the history?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.fit, files, given)
