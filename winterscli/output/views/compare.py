"""The view of `compare`."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from winterscli.analysis.compare import WITHOUT_EFFECTS, Ranking
from winterscli.choices import SHORTCUTS
from winterscli.methods.registry import parse_method
from winterscli.output.chart import Panel, Trace
from winterscli.output.report import (
    Column,
    Paragraph,
    Report,
    Table,
    number_column,
    same_unit,
    text_column,
)
from winterscli.output.views import common
from winterscli.phrases import counted, figure
from winterscli.running.result import Result

_Scores = dict[str, list[Any]]  # a table's columns
_MOST_IN_FULL = 6  # methods whose fits and forecasts a terminal has room for
_CHARTED = 4
_DECIMALS = {"mape": 1, "smape": 1, "wape": 1, "mase": 3}
_TITLES = {"mape": "MAPE %", "smape": "sMAPE %", "wape": "WAPE %"}


def _against(score: float, baseline: float, name: str) -> str:
    if math.isnan(baseline) or math.isclose(score, baseline, rel_tol=5e-4):
        return f"the same as {name}"
    if not baseline:
        return f"worse than {name}, which was exact"
    change = f"{abs(score / baseline - 1):.1%} {'better' if score < baseline else 'worse'}"
    return f"{change} than {name} ({figure(baseline)})"


def _advice(
    result: Result[Ranking], best: str, recommended: str, incumbent: str, leads: bool
) -> Report:
    """`incumbent` is what the best must beat by more than luck. `leads` is whether it beat it."""
    if recommended == WITHOUT_EFFECTS:
        text = "Run winters forecast without --holidays, --events and --driver."
        how = Paragraph(text, "verdict")
    else:
        how = Paragraph(f"Run: {_command(result, recommended)}", "command")
    if best == incumbent:
        return [how]
    text = f"Its lead over {incumbent} is more than luck would give."
    if recommended != best:
        text = f"Its lead over {incumbent} may be luck" if leads else f"No method beats {incumbent}"
        text += f", so keep to {recommended}."
    return [Paragraph(text, "verdict"), how]


def _command(result: Result[Ranking], method: str) -> str:
    """A constant that the method lacks would be refused, or would select `winters` for `auto`."""
    lacking = {f"--{key}" for key in SHORTCUTS if key not in vars(parse_method(method))}
    words = ["winters", "forecast"]
    for before, word in pairwise(["", *result.arguments]):
        if lacking.isdisjoint((before, word)):
            words.append(word)
    if method != "auto" or "--config" in words:
        words += ["-m", method]
    return shlex.join(words)


def _with_baseline(scores: _Scores, baseline: Mapping[str, Any]) -> _Scores:
    """The verdict names the baseline, so it has a last row even if it was not compared."""
    if set(baseline["method"].split(" or ")) <= set(scores["method"]):
        return scores
    row = {**baseline, "method": f"{baseline['method']} (baseline)"}
    return {name: [*values, row.get(name)] for name, values in scores.items()}


def _score_columns(scores: _Scores) -> list[Column]:
    """RMSE or WAPE, where it ranks, takes the place of its nearest kin."""
    names = ["mad", "rmse" if "rmse" in scores else "msd", "mape"]
    names += ["wape" if "wape" in scores else "smape", "mase"]
    return [_score_column(name, scores[name]) for name in names]


def _score_column(name: str, values: Any) -> Column:
    return number_column(_TITLES.get(name, name.upper()), values, _DECIMALS.get(name, -1))


def _constants(params: Mapping[str, Any]) -> str:
    return common.members(params) if "members" in params else common.settings(params)


def _working(result: Result[Ranking], at: int, ran: _Scores) -> list[Table]:
    """The fits to the training part, and their forecasts, of the methods that `ran`."""
    series, answer = result.data.series[at], result.series[at].answer
    held, recent = answer.held_out, np.s_[-common.MOST_ROWS :]
    assert held is not None
    measures = dict.fromkeys(("mad", "rmse" if "rmse" in ran else "msd", "mape", answer.rank_by))
    fits = [
        text_column("Method", ran["method"], wraps=True),
        text_column("Constants", map(_constants, ran["params"]), wraps=True),
        *(_score_column(name, (train[name] for train in ran["train"])) for name in measures),
    ]
    forecasts = dict(zip(ran["method"], held.forecasts[:, recent], strict=False))
    beside = [
        text_column("Period", held.periods[recent]),
        *same_unit({"Actual": held.actual[recent], **forecasts}),
    ]
    last = f"last {common.MOST_ROWS} " * (len(held.periods) > common.MOST_ROWS)
    origin = series.calendar.label(series.end - answer.holdout)
    return [
        Table(fits, f"Fit to the training part, up to {origin}"),
        Table(beside, f"Forecasts of the {last}held-out periods"),
    ]


def detail(result: Result[Ranking], at: int) -> Report:
    answer, rows = result.series[at].answer, result.rows(at)
    ran = rows["status"] == "ok"
    scores = {name: values[ran].tolist() for name, values in rows.items()}
    held = f"{counted(answer.holdout, 'period')} held out"
    held += f" from each of {answer.folds} origins" * (answer.folds > 1)
    by, baseline = answer.rank_by, answer.baseline
    shown = _with_baseline(scores, baseline._asdict())
    columns = [
        number_column("Rank", shown["rank"]),
        text_column("Method", shown["method"], wraps=True),
        *_score_columns(shown),
    ]
    working: Report = [*_working(result, at, scores)] if ran.sum() <= _MOST_IN_FULL else []
    if not working:
        trained = _score_column(by, (train and train[by] for train in shown["train"]))
        columns.append(replace(trained, title="Training"))
        hint = (
            f"Training is the {by.upper()} on the training part. For the constants and the "
            f"forecasts, name up to {_MOST_IN_FULL} methods with -m, or add -o FILE.xlsx."
        )
        working = [Paragraph(hint, "hint")]
        if len(result.series) == 1:
            working += [replace(table, page_only=True) for table in _working(result, at, scores)]
    failures = [
        text_column("Method", rows["method"][~ran], wraps=True),
        text_column("Reason", rows["error"][~ran], wraps=True),
    ]
    article = "an" if by in ("msd", "rmse") else "a"
    verdict = f"Best: {answer.best}, with {article} {by.upper()} of {figure(rows[by][0])}, "
    if answer.best == baseline.method:
        verdict += "so no method beats the baseline"
    else:
        verdict += _against(rows[by][0], getattr(baseline, by), f"the baseline {baseline.method}")
    leads = answer.incumbent != baseline.method or rows[by][0] < getattr(baseline, by)
    return [
        common.heading(result, at),
        Table(columns, f"Scores on {held}"),
        *[Table(failures, "Could not run")] * (not ran.all()),
        *working,
        Paragraph(f"{verdict}.", "verdict"),
        *_advice(result, answer.best, answer.recommended, answer.incumbent, leads),
    ]


def listing(result: Result[Ranking], positions: list[int]) -> list[Column]:
    results = common.results_of(result, positions)
    by = result.summary.get("rank_by", results[0].answer.rank_by)
    return [
        text_column("Best", (found.answer.best for found in results), wraps=True),
        number_column(f"Its {by.upper()}", result.columns[by][result.offsets[positions]]),
        number_column("Baseline's", (getattr(found.answer.baseline, by) for found in results)),
    ]


def overview(result: Result[Ranking]) -> Report:
    summary = result.summary
    methods, by = summary["methods"], summary["rank_by"]
    scores = {name: [row[name] for row in methods] for name in methods[0]}
    baseline = summary["baseline_scores"]
    scores = _with_baseline(scores, baseline)
    means = [
        text_column("Method", scores["method"], wraps=True),
        number_column("Ran on", scores["ran"]),
        number_column("Wins", scores["wins"]),
        *(c for c in _score_columns(scores) if c.title != "MSD" or by == "msd"),
    ]
    verdict = f"Best overall: {methods[0]['method']}, "
    verdict += f"with a mean {by.upper()} of {figure(methods[0][by])}, "
    verdict += _against(methods[0][by], summary["baseline"], f"the baseline {baseline['method']}")
    answer = result.series[result.sound()[0]].answer
    is_against_auto = answer.incumbent != answer.baseline.method
    incumbent = answer.incumbent if is_against_auto else baseline["method"].split(" or ")[0]
    leads = is_against_auto or methods[0][by] < summary["baseline"]
    return [
        *common.series_table(result, listing),
        Table(means, f"Mean scores on the same {counted(summary['series'], 'series')}"),
        Paragraph(f"{verdict}.", "verdict"),
        *_advice(result, methods[0]["method"], summary["recommended"], incumbent, leads),
    ]


def panels(result: Result[Ranking], at: int) -> list[Panel]:
    series, holdout = result.data.series[at], result.series[at].answer.holdout
    history = series.values[-max(4 * holdout, 2 * series.season_length) :]
    x = np.arange(series.end - len(history), series.end) + 1
    rows, held = result.rows(at), result.series[at].answer.held_out
    assert held is not None
    methods = [
        Trace(
            str(name), "rival" if rank else "model", x[-holdout:], held.forecasts[rank, -holdout:]
        )
        for rank, name in enumerate(held.methods[:_CHARTED])
        if rows["status"][rank] == "ok"
    ]
    return [
        Panel(
            "the best methods on the last holdout",
            [Trace("actual", "actual", x, history), *methods],
        )
    ]
