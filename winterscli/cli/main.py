"""The `winters` command. Nothing here may import numpy: help must come at once."""

import gc
import os
import signal
import sys
from typing import Any

import click

from winterscli import __version__
from winterscli.cli import (
    compare,
    console,
    decompose,
    diagnose,
    fit,
    forecast,
    grid,
    inspect,
    order,
    replay,
    sample,
    track,
)
from winterscli.errors import UsageError, WintersError

EXAMPLES = """\b
Examples:
  winters sample soft_drink > sales.csv
  winters forecast sales.csv --plot
  winters forecast --help"""
FAILED, MISUSED, INTERRUPTED = 1, 2, 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except WintersError as error:
            console.tell("Error", str(error))
            ctx.exit(MISUSED if isinstance(error, UsageError) else FAILED)
        except OSError as error:  # such as a path that may not be looked at
            console.tell("Error", f"{error}. Check the path and its permissions.")
            ctx.exit(FAILED)
        except MemoryError:
            console.tell(
                "Error", "Out of memory. Choose fewer series with --only, or use --jobs 1."
            )
            ctx.exit(FAILED)
        except KeyboardInterrupt:
            console.tell("Stopped", "interrupted.")
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands,
    commands=[
        forecast.forecast,
        order.order,
        replay.replay,
        track.track,
        compare.compare,
        fit.fit,
        grid.grid,
        decompose.decompose,
        diagnose.diagnose,
        inspect.inspect,
        sample.sample,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=EXAMPLES,
)
@click.version_option(__version__, message="winters %(version)s")
def winters() -> None:
    """Forecast sales from a CSV file or a workbook. FILE may be - for standard input."""


def main() -> None:
    # The arrays are too small for BLAS threads, which cost time to start and fight with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A notebook names its own backend, which matplotlib fails to find from another environment.
    os.environ.pop("MPLBACKEND", None)
    # Results are many small objects without cycles; collecting often would only rescan them.
    gc.set_threshold(100_000)
    # A forked worker that rescanned its parent's objects would copy every page that holds one.
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=gc.freeze)
    # Leave through `finally` blocks, which remove drafts and stop workers.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        winters(prog_name="winters")
    finally:
        gc.freeze()  # or the interpreter's exit would scan every object several times
