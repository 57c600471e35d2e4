import numpy as np
import pytest
from support import catalogue

import winterscli
from winterscli.monitoring import last_run

NAN = np.nan


def issue(path, ledger, until, horizon=3, **options):
    return winterscli.forecast(
        path, "trend:shape=linear", until=until, horizon=horizon, ledger=ledger, **options
    )


def test_the_last_runs_forecasts_stand_beside_the_same_periods(file, tmp_path):
    ledger = tmp_path / "forecasts.db"
    path = file(catalogue({"a": [10, 20, 30, 40, 90, 95, 99], "b": [1, 2, 3, 4, 5, 6, 7]}))
    assert issue(path, ledger, "2020-03").last_run is None
    assert issue(path, ledger, "2020-03").last_run is None  # a rerun is no earlier run
    issue(path, ledger, "2020-04", horizon=4, only="a")
    issue(path, ledger, "2020-07")  # nor is a later one
    for _ in range(2):
        origin, forecast = issue(path, ledger, "2020-06").last_run
        assert origin == "2020-04"
        np.testing.assert_allclose(forecast, [70, 80, NAN, NAN, NAN, NAN])
    np.testing.assert_allclose(issue(path, ledger, "2020-04", 1).last_run.forecast, [50, 5])


def test_the_last_run_is_its_correction_and_never_a_retired_items(file, tmp_path):
    ledger = tmp_path / "forecasts.db"
    for last in (400, 40):
        path = file(catalogue({"gone": [7.5, 8.5, 9.5], "a": [10, 20, 30, last, 50]}))
        assert issue(path, ledger, "2020-04", 2).last_run is None
    np.testing.assert_allclose(issue(path, ledger, "2020-05", 1).last_run.forecast, [NAN, 60])


@pytest.mark.parametrize(
    ("name", "looks"), [("a.txt", 1), ("a.xlsx", 1), ("a.csv", 0), ("a.json", 0)]
)
def test_the_last_run_is_read_before_an_output_that_shows_it(cli, file, monkeypatch, name, looks):
    path, written = file(catalogue({"a": [1, 2, 3]})), []
    output = path.with_name(name)
    monkeypatch.setattr(last_run, "recall", lambda *_: written.append(output.exists()))
    cli("forecast", path, "--ledger", path.with_name("forecasts.db"), "-o", output)
    assert written == [False] * looks
