"""An ARIMA model as a study reports it: the equation, the coefficients and the candidates."""

import math
from typing import Any

from winterscli.output.report import (
    Paragraph,
    Report,
    Table,
    number_column,
    text_column,
)
from winterscli.phrases import figure
from winterscli.running.series_result import SeriesResult

_CRITERIA = {"loglik": "log-likelihood", "aic": "AIC", "aicc": "AICc", "bic": "BIC"}


def report(found: SeriesResult[Any], season: int) -> Report:
    """Nothing for another method."""
    if "coefficients" not in found.details:
        return []
    details, rows = found.details, found.details["coefficients"]
    scores = [
        f"{name} {details[key]:,.2f}"
        for key, name in _CRITERIA.items()
        if not math.isnan(details[key])
    ]
    table = [
        text_column("Term", (row["name"] for row in rows)),
        *(
            number_column(title, (row[key] for row in rows), 4)
            for key, title in (("value", "Coef"), ("se", "SE"))
        ),
        number_column("t", (row["t"] for row in rows), 2),
        number_column("p", (row["p"] for row in rows), 3),
    ]
    tried = details["candidates"]
    candidates = [
        text_column("Model", (one["model"] for one in tried)),
        number_column("AICc", (one["aicc"] for one in tried), 2),
    ]
    return [
        Paragraph(f"{details['model']}: {equation(found, season)}"),
        *[Table(table)] * bool(rows),
        Paragraph(", ".join([f"Error variance {details['sigma2']:.5g}", *scores]) + "."),
        *[Table(candidates, "The best models that were tried")] * (len(tried) > 1),
    ]


def equation(found: SeriesResult[Any], season: int) -> str:
    """In the backshift operator B, which moves a value one period back."""
    values = {row["name"]: row["value"] for row in found.details["coefficients"]}

    def power(lag: int) -> str:
        return "B" if lag == 1 else f"B^{lag}"

    def signed(value: float, text: str) -> str:
        return f" {'-' if value < 0 else '+'} {text}"

    def polynomial(kind: str, sign: int, lag: int) -> str:
        terms = [
            signed(sign * value, f"{abs(value):.4f}{power(lag * int(name[len(kind) :]))}")
            for name, value in values.items()
            if name.rstrip("0123456789") == kind
        ]
        return f"(1{''.join(terms)})" if terms else ""

    def differences(count: int, lag: int) -> str:
        return f"(1 - {power(lag)}){'^2' * (count == 2)}" if count else ""

    series = "ln y" if found.params["transform"] == "log" else "y"
    for name, unit in (("mean", ""), ("drift", "t")):
        if name in values:
            series = f"({series}{signed(-values[name], figure(abs(values[name])) + unit)})"
    left = polynomial("ar", -1, 1) + polynomial("sar", -1, season)
    left += differences(found.params["order"][1], 1)
    left += differences(found.params["seasonal_order"][1], season)
    right = polynomial("ma", 1, 1) + polynomial("sma", 1, season)
    return f"{left} {series} = {right} e".replace("  ", " ").strip()
