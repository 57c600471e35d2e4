"""One self-contained HTML page."""

import base64
from importlib.resources import files
from pathlib import Path
from typing import IO, Any

from jinja2 import Environment

from winterscli import __version__
from winterscli.output import images, views
from winterscli.output.chart import Chart
from winterscli.output.messages import about_series
from winterscli.output.report import Paragraph, Report
from winterscli.phrases import printable
from winterscli.running.result import Result

_MOST_SERIES = 6
_WIDTHS = {"wide": 8.0, "narrow": 4.2}  # a phone gets its own drawing, with legible labels
_VERDICT_TONES = ("verdict", "good", "alarm")


def write(result: Result, stream: IO[bytes], command: str) -> None:
    sections, caption = [], ""
    if len(result.series) > 1:
        sections.append(_section([b for b in views.overview(result) if b != views.ROWS_HINT], None))
    if len(result.series) == 1 or result.command != "inspect":
        positions, caption = views.most_important(result, _MOST_SERIES)
        sections += [
            _section(views.detail(result, at), views.chart(result, at)) for at in positions
        ]
    environment = Environment(autoescape=True, finalize=_printable, trim_blocks=True)
    template = environment.from_string(files(__package__).joinpath("page.html").read_text("utf-8"))
    page = template.render(
        title=f"{result.command.title()}: {Path(result.data.name).name}",
        sections=sections,
        caption=caption,
        warnings=[*result.cautions, *(text for _, text in about_series(result, quiet=False))],
        notes=result.notes,
        command=command,
        version=__version__,
    )
    stream.write(page.encode())


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) else value


def _section(report: Report, chart: Chart | None) -> dict[str, Any]:
    heading, *blocks = report
    verdicts = [b for b in blocks if isinstance(b, Paragraph) and b.tone in _VERDICT_TONES]
    section = {
        "heading": heading,
        "verdicts": verdicts,
        "blocks": [b for b in blocks if b not in verdicts],
    }
    if chart is None:
        return section
    drawings = {
        name: base64.b64encode(images.render([chart], "svg", width=width)).decode()
        for name, width in _WIDTHS.items()
    }
    return {**section, "chart": drawings, "alt": f"{chart.title}: {chart.panels[0].title}"}
