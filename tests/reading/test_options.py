import numpy as np
from support import SALES, monthly

import winterscli


def test_numpy_numbers_serve_as_options():
    given = {"horizon": np.int64(2), "level": np.array([90.0]), "season_length": np.int32(12)}
    plain = {"horizon": 2, "level": 90, "season_length": 12}
    made = [winterscli.forecast(monthly(SALES), **options).to_dict() for options in (given, plain)]
    assert made[0] == made[1]
