"""`winters compare`"""

from typing import Any

import click

from winterscli.choices import RANKINGS
from winterscli.cli import options
from winterscli.cli.command import Command, for_the_same_data

EXAMPLES = """\b
Examples:
  winters compare sales.csv
  winters compare sales.csv --holdout 6 -m auto -m ma:window=3 -m ma:window=6
  winters compare sales.csv --holdout 20% -m winters -m arima --rank-by rmse"""


@click.command(cls=Command, epilog=EXAMPLES)
@click.option(
    "--holdout",
    metavar="N|P%",
    help="Periods to hold out, or a share of each series. Default: up to one season.",
)
@click.option(
    "--folds", type=int, metavar="K", help="Rolling origins. Default: up to 3, or 1 with --holdout."
)
@click.option("--rank-by", type=options.one_of(RANKINGS), default="mase", help="Default: mase.")
@options.allow_negative
@options.method("all but arima and dma", several=True)
@options.charts
@options.common
def compare(files: tuple[str, ...], **given: Any) -> None:
    """Which method predicts unseen data best?"""
    from winterscli import api
    from winterscli.cli.delivery import deliver

    def compared(*sources: Any, **settings: Any) -> Any:
        result = api.compare(*sources, **settings)
        result.arguments = for_the_same_data(click.get_current_context())
        return result

    deliver(compared, files, given)
