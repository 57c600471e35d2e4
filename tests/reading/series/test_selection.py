import datetime

import pandas as pd
from support import AIRLINE, SOFT_DRINK, monthly

import winterscli


def test_from_and_until_include_their_ends():
    (series,) = winterscli.read(AIRLINE, from_="Mar 1950", until=1951).series
    assert series.periods()[[0, -1]].tolist() == ["1950-03", "1951-12"]
    # This could also be written for the fiscal year 2000 to 2001.
    assert winterscli.read(SOFT_DRINK, until="2000-01").series[0].periods()[-1] == "2000-01"


def test_max_age(cli, file):
    start = pd.Period(datetime.date.today(), "M") - 8
    path = file(monthly([5] * 6, str(start)).to_csv(index=False))
    cli("forecast", path, "--max-age", 3)
    assert "3 periods before today" in cli("forecast", path, "--max-age", 2, code=1).err
