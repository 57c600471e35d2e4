"""Short ways to run a method."""

import winterscli


def only(result):
    return result.to_dict()["series"][0]


def forecasts(data, spec, **options):
    return winterscli.forecast(data, spec, **options).to_frame()["forecast"].tolist()
