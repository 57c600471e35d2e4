"""Short ways to run a method."""

import numpy as np
from columns import batch_of

import winterscli
from winterscli.methods.registry import parse_method


def only(result):
    return result.to_dict()["series"][0]


def forecasts(data, spec, **options):
    return winterscli.forecast(data, spec, **options).to_frame()["forecast"].tolist()


def model_of(spec, values, season=1):
    """The method alone, outside the pipeline."""
    with np.errstate(all="ignore"):
        return parse_method(spec).fit(batch_of(values, season=season), "msd")
