"""`winters grid`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters grid sales.csv --metric mad
  winters grid sales.csv --gamma 0.1 --step 0.05 --top 5"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option(
    "--step", default=0.1, metavar="X", help="Constants run from X to 1 - X (default 0.1)."
)
@click.option("--top", default=10, metavar="N", help="Rows to keep (default 10); 0 keeps all.")
@options.method("winters")
@options.common
def grid(files: tuple[str, ...], **given: Any) -> None:
    """Which smoothing constants are best?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.grid, files, given)
