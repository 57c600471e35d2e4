"""`winters inspect`"""

from typing import Any

import click

from winterscli.cli import options
from winterscli.cli.command import Command

EXAMPLES = """\b
Examples:
  winters inspect sales.xlsx --sheet Data
  winters inspect invoices.csv --value qty --freq monthly -o clean.csv"""


@click.command(cls=Command, epilog=EXAMPLES)
@options.common
def inspect(files: tuple[str, ...], **given: Any) -> None:
    """How was my file read?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    deliver(api.inspect, files, given)
