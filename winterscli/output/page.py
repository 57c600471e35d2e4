"""One self-contained HTML page: a summary that needs no script, and every series for review."""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path
from typing import IO, Any

from jinja2 import Environment
from markupsafe import Markup

from winterscli import __version__
from winterscli.output import images, page_data, views
from winterscli.output.messages import about_series
from winterscli.phrases import printable
from winterscli.running.result import Result


def write(result: Result[Any], stream: IO[bytes], command: str) -> None:
    template, script, style = (
        files(__package__).joinpath(f"page.{kind}").read_text("utf-8")
        for kind in ("html", "js", "css")
    )
    heading, *blocks = views.report(result)
    drawing: dict[str, Any] = {}
    if chart := views.opening_chart(result):
        image = base64.b64encode(images.render([chart], "svg")).decode()
        drawing = {"image": image, "alt": f"{chart.title}: {chart.panels[0].title}"}
    environment = Environment(autoescape=True, finalize=_printable, trim_blocks=True)
    data, caption = page_data.for_script(result)
    page = environment.from_string(template).render(
        title=f"{result.command.title()}: {Path(result.data.name).name}",
        heading=heading,
        verdicts=[block for block in blocks if page_data.is_verdict(block)],
        blocks=[block for block in blocks if not page_data.is_verdict(block)],
        drawing=drawing,
        many=len(result.series) > 1,
        caption=caption,
        warnings=[*result.cautions, *(text for _, text in about_series(result, quiet=False))],
        notes=result.notes,
        command=command,
        version=__version__,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=Markup(data),
        script=Markup(script),
        style=Markup(style),
    )
    stream.write(page.encode())


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
