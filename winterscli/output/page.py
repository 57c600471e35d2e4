"""One self-contained HTML page: a summary that needs no script, and every series for review."""

import base64
import hashlib
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import IO, Any, NamedTuple

from jinja2 import Environment
from markupsafe import Markup

from winterscli import __version__
from winterscli.output import images, page_data, views
from winterscli.output.chart import Chart
from winterscli.output.concerns import concerns
from winterscli.output.messages import about_series
from winterscli.output.report import Paragraph, Report, Table
from winterscli.output.review import Review
from winterscli.output.views import common, effects, forecast, opening, overrides
from winterscli.phrases import printable
from winterscli.running.result import Result

_MOST_OVERRIDES = 200


class _Layout(NamedTuple):
    """The page's parts, from the top. The list of series comes before `closing`."""

    heading: Paragraph | Table
    verdicts: Report
    chart: Chart | None
    blocks: Report
    closing: Report
    listing: page_data.Listing


def _of_any_command(result: Result[Any]) -> _Layout:
    heading, *blocks = views.report(result)
    verdicts, others = page_data.verdicts_apart(blocks)
    listing = page_data.Listing(partial(views.listing, result))
    return _Layout(heading, verdicts, views.opening_chart(result), others, [], listing)


def _of_a_review(result: Result[Any]) -> _Layout:
    review = Review.of(result)
    to_decide = concerns(review)
    blocks = [
        *opening.report(review, to_decide),
        Paragraph("The items", "heading"),
        *common.series_table(result, forecast.listing),
    ]
    closing = [
        *overrides.applied(result, result.overrides, _MOST_OVERRIDES),
        *effects.across_series(result),
        Paragraph(forecast.methods_line(result), "hint"),
    ]
    listing = page_data.Listing(
        partial(opening.listing, review),
        {at: one.notice for at, one in to_decide.items()},
        [at for block in blocks[::-1] if isinstance(block, Table) for at in block.positions],
        review,
    )
    verdicts: Report = [Paragraph(opening.headline(review), "verdict")]
    verdicts += [Paragraph(text, "hint") for text in [opening.basis(review)] if text]
    heading = views.overview_heading(result)
    return _Layout(heading, verdicts, opening.chart(review), blocks, closing, listing)


def write(result: Result[Any], stream: IO[bytes], command: str) -> None:
    template, style = _source("page.html"), _source("page.css")
    script = _source("page_charts.js") + _source("page.js")
    many = len(result.series) > 1
    layout = (_of_a_review if many and result.command == "forecast" else _of_any_command)(result)
    drawing: dict[str, Any] = {}
    if chart := layout.chart:
        image = base64.b64encode(images.render([chart], "svg")).decode()
        drawing = {"image": image, "alt": f"{chart.title}: {chart.panels[0].title}"}
    environment = Environment(autoescape=True, finalize=_printable, trim_blocks=True)
    data, caption = page_data.for_script(result, layout.listing, chart)
    told = list(about_series(result, quiet=False))
    page = environment.from_string(template).render(
        title=f"{result.command.title()}: {Path(result.data.name).name}",
        layout=layout,
        drawing=drawing,
        many=many,
        caption=caption,
        warnings=[*result.cautions, *(text for label, text in told if label != "Note")],
        notes=[*result.notes, *(text for label, text in told if label == "Note")],
        command=command,
        version=__version__,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=Markup(data),
        script=Markup(script),
        style=Markup(style),
    )
    stream.write(page.encode())


def _source(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
