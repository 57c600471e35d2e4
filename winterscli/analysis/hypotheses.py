"""The four tests of `diagnose`: when each can be made, its verdict, and what they say together."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from winterscli.arrays import Floats
from winterscli.engine import diagnostics
from winterscli.engine.diagnostics import Outcome

SIGNIFICANCE = 0.05
_MOST_FOR_SHAPIRO_WILK = 5000


class Hypothesis(NamedTuple):
    title: str
    fewest: int  # values
    null: str
    if_rejected: str
    if_kept: str


_ADF = Hypothesis(
    "ADF",
    7,
    "a unit root (wandering like a random walk)",
    "{they} look stationary around a level or a straight trend",
    "{they} may not be stationary",
)
_KPSS = Hypothesis(
    "KPSS",
    4,
    "stationarity around a constant level",
    "{they} do not look stationary",
    "{they} may be stationary",
)
_LJUNG_BOX = Hypothesis(
    "Ljung-Box",
    4,
    "no autocorrelation up to lag {lags}",
    "{they} are autocorrelated, and not white noise",
    "{they} may be white noise",
)
_SHAPIRO_WILK = Hypothesis(
    "Shapiro-Wilk",
    3,
    "a normal distribution",
    "{they} do not look normal",
    "{they} may be normal",
)


class Test(NamedTuple):
    title: str
    outcome: Outcome
    rejected: bool | None  # None without a p-value
    verdict: str

    def written(self) -> dict[str, Any]:
        return self.outcome._asdict() | {"rejected": self.rejected, "verdict": self.verdict}


class Tests(NamedTuple):
    adf: Test
    kpss: Test
    ljung_box: Test
    normality: Test

    @classmethod
    def of(cls, values: Floats, acf: Floats, coefficients: int, they: str, obstacle: str) -> Self:
        """`they` names the values. An `obstacle` is a reason to make no test at all."""

        def tested(hypothesis: Hypothesis, compute: Callable[[], Outcome], why: str) -> Test:
            """`why` explains an outcome that has no p-value."""
            outcome = Outcome()
            if len(values) < hypothesis.fewest:
                why = f"it needs at least {hypothesis.fewest} values, and has {len(values)}"
            elif obstacle:
                why = obstacle
            else:
                outcome = compute()
            return _judged(hypothesis, outcome, they, why)

        too_many = len(values) > _MOST_FOR_SHAPIRO_WILK
        return cls(
            tested(
                _ADF,
                lambda: diagnostics.adf(values),
                f"{they} follow an exact rule, which leaves its regression nothing to estimate",
            ),
            tested(_KPSS, lambda: diagnostics.kpss(values), ""),
            tested(
                _LJUNG_BOX,
                lambda: diagnostics.ljung_box(acf, len(values), coefficients),
                f"it needs more lags than the model's {coefficients} ARMA coefficients, and has "
                f"{len(acf)}. Give more --lags, or lower orders",
            ),
            tested(
                _SHAPIRO_WILK,
                lambda: Outcome() if too_many else diagnostics.shapiro_wilk(values),
                f"it takes at most {_MOST_FOR_SHAPIRO_WILK:,} values, and has {len(values):,}. "
                "Choose fewer with --from",
            ),
        )


def p_value(outcome: Outcome) -> tuple[str, str]:
    """A relation and a number, such as "<" and "0.01"."""
    if outcome.bound:
        return "<" if outcome.bound == "below" else ">", f"{outcome.p:.2f}"
    if outcome.p < 0.001:
        return "<", "0.001"
    if outcome.p < SIGNIFICANCE <= round(outcome.p, 3):  # or it would seem not to reject
        return "<", f"{SIGNIFICANCE:.3f}"
    return "=", f"{outcome.p:.3f}"


def _judged(hypothesis: Hypothesis, outcome: Outcome, they: str, why: str) -> Test:
    title = hypothesis.title
    if math.isnan(outcome.p):
        return Test(title, outcome, None, f"{title} has no verdict: {why}.")
    rejected = outcome.p < SIGNIFICANCE
    verdict = (
        f"{title} {'rejects' if rejected else 'does not reject'} the null hypothesis of "
        f"{hypothesis.null} at {SIGNIFICANCE:.0%} (p {' '.join(p_value(outcome))}), so "
        f"{hypothesis.if_rejected if rejected else hypothesis.if_kept}."
    )
    return Test(title, outcome, rejected, verdict.format(they=they, lags=outcome.lags))


def on_stationarity(tests: Tests, they: str) -> str:
    """The two tests have opposite null hypotheses, so they agree when just one rejects."""
    match tests.adf.rejected, tests.kpss.rejected:
        case True, False:
            return f"ADF and KPSS agree that {they} are stationary."
        case False, True:
            return f"ADF and KPSS agree that {they} are not stationary."
        case True, True:
            return (
                "ADF and KPSS disagree. ADF allows for a straight trend and KPSS does not, so "
                f"{they} probably have a trend, or a shift in their level."
            )
        case False, False:
            return (
                f"ADF and KPSS disagree: neither rejects, so they cannot settle whether {they} are "
                "stationary. An ACF that dies away slowly would be a reason to difference them."
            )
    return f"Whether {they} are stationary could not be judged by both ADF and KPSS."


def on_errors(tests: Tests, acf: Floats, errors: Floats) -> str:
    if tests.ljung_box.rejected is None:
        sentences = ["Whether the errors are white noise could not be judged."]
    elif tests.ljung_box.rejected:
        sentences = [
            f"The errors are autocorrelated, most at lag {np.abs(acf).argmax() + 1}, so the method "
            "leaves a pattern unused. Try other settings, or another method."
        ]
    else:
        sentences = ["The errors pass for white noise: they show no autocorrelation to use."]
        if diagnostics.p_of_zero_mean(errors) < SIGNIFICANCE:  # which the ACF does not look at
            side = "low" if errors.mean() > 0 else "high"
            sentences.append(f"But by a t test their mean is not 0: the fits are too {side}.")
    if tests.kpss.rejected:
        sentences.append("By KPSS their level drifts, so the method may miss a trend or a shift.")
    elif tests.kpss.rejected is False and tests.adf.rejected is False:
        sentences.append("Neither ADF nor KPSS rejects, which leaves their stationarity open.")
    if tests.normality.rejected:
        sentences.append("They do not look normal, so take the ranges as rough.")
    return " ".join(sentences)
