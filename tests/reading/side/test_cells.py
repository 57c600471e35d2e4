from datetime import date

import pandas as pd
import pytest
from support import catalogue

import winterscli

YEAR = date.today().year
COMING = f"Feb-{(YEAR + 1) % 100:02}"


@pytest.fixture
def sales(file):
    """Two years that end in this year's December."""
    return [file(catalogue({"cola": [100] * 24}, f"{YEAR - 1}-01")), "-m", "naive", "--json"]


def test_a_coming_year_of_two_digits_is_not_put_a_century_back(cli, file, sales):
    def forecasts(flag, text):
        run = cli("forecast", *sales, "--horizon", 3, flag, file(text, "side.csv"))
        return run.column("forecast")

    assert forecasts("--overrides", f"id,period,add\ncola,{COMING},50\n") == [100, 150, 100]
    assert forecasts("--items", f"id,end\ncola,{COMING}\n") == [100, 100, 0]
    stock = file(f"id,on_hand,on_order,due\ncola,0,70,{COMING}\n", "stock.csv")
    assert cli("order", *sales, "--lead-time", 2, "--stock", stock).series["status"] == "ok"


def test_events_that_all_lie_ahead_are_dated_so(file, sales):
    data = winterscli.read(sales[0], events=file(f"name,start\nfair,{COMING}\n", "events.csv"))
    start = data.regressors.events["fair"][None][0, 0]
    assert pd.Timestamp(start, unit="s") == pd.Timestamp(YEAR + 1, 2, 1)


def test_an_override_whose_year_may_be_a_day_gets_a_warning(cli, file, sales):
    changes = file("id,period,add\ncola,Feb-12,50\n", "changes.csv")
    assert "was read as a year" in cli("forecast", *sales, "--overrides", changes, "-q").err


def test_a_side_files_doubtful_mark_does_not_hide_that_of_the_history(cli, file):
    sales = file("month;units\n2024-01;12.303\n2024-02;14.061\n2024-03;15.086\n")
    stock = file("on_hand;lead_time\n15.000;1\n", "stock.csv")
    said = cli("order", sales, "--stock", stock).err
    assert '"12.303"' in said and '"15.000"' in said
