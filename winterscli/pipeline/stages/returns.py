"""A period in which returns outweighed sales counts as one without a sale."""

import numpy as np

from winterscli.engine.counts import has_returns
from winterscli.pipeline.stage import Fit, Forecaster, History


def as_no_sale(history: History, rest: Forecaster) -> Fit:
    batch = history.batch
    if not (chosen := has_returns(batch)).any():
        return rest(history)
    return rest(
        history.holding(batch.holding(np.where(chosen, batch.values.clip(0), batch.values)))
    )
