"""What the flags say about ordering. It holds for an item unless its row says otherwise."""

import math
from dataclasses import dataclass
from typing import Any

from winterscli import limits
from winterscli.errors import UsageError
from winterscli.phrases import listed

LEAST_PERCENT, MOST_PERCENT = 50, 99.9  # of a service or a fill rate
_DEFAULT_SERVICE = 95.0
COSTS = ("holding_cost", "shortage_cost")
AIMS = (("service",), ("fill_rate",), COSTS)  # each by its keys; of two on a row, the first counts
AIM_KEYS = tuple(key for keys in AIMS for key in keys)


@dataclass(frozen=True)
class Policy:
    lead_time: float | None = None
    review: float = 1
    service: float | None = None
    fill_rate: float | None = None
    holding_cost: float | None = None
    shortage_cost: float | None = None
    lost_sales: bool = False
    plan: int | None = None  # the number of orders to show

    def __post_init__(self) -> None:
        if self.lead_time is not None and not _within(self.lead_time, 0, 1e9):
            raise UsageError(f"--lead-time takes periods, 0 or more, not {self.lead_time!r}.")
        if not _within(self.review, 1e-9, 1e9):
            raise UsageError(f"--review takes periods, more than 0, not {self.review!r}.")
        if not isinstance(self.lost_sales, bool):
            raise UsageError(f"--lost-sales is true or false, not {self.lost_sales!r}.")
        if self.plan is not None and (
            type(self.plan) is not int or not 1 <= self.plan <= limits.PLANNED_ORDERS
        ):
            raise UsageError(
                f"--plan takes a whole number of orders, from 1 to {limits.PLANNED_ORDERS:,}, "
                f"not {self.plan!r}."
            )
        self._require_one_aim()

    @property
    def aim(self) -> dict[str, float]:
        """By the keys of the columns that could say the same."""
        given = {key: float(value) for key, value in self._given.items()}
        return given or {"service": _DEFAULT_SERVICE}

    @property
    def _given(self) -> dict[str, Any]:
        values = {key: getattr(self, key) for key in AIM_KEYS}
        return {key: value for key, value in values.items() if value is not None}

    def _require_one_aim(self) -> None:
        given = self._given
        if sum(any(key in given for key in keys) for keys in AIMS) > 1:
            raise UsageError(
                f"{listed(list(map(_flag_of, given)))} ask for different aims. Give one: a "
                "service, a fill rate, or the two costs."
            )
        for key, value in given.items():
            if key in COSTS and not _within(value, math.ulp(0), limits.MAGNITUDE):
                raise UsageError(f"{_flag_of(key)} takes a cost above 0, not {value!r}.")
            if key not in COSTS and not _within(value, LEAST_PERCENT, MOST_PERCENT):
                raise UsageError(
                    f"{_flag_of(key)} is in percent, from {LEAST_PERCENT} to {MOST_PERCENT}, such "
                    f"as 95, not {value!r}."
                )
        if sum(key in given for key in COSTS) == 1:
            raise UsageError(
                "--holding-cost and --shortage-cost are weighed against each other. Give both, or "
                "neither."
            )


def _flag_of(key: str) -> str:
    return "--" + key.replace("_", "-")


def _within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low <= value <= high
