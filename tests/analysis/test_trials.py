"""What `compare` shows of each method's trial, and its holdout as a share."""

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from support import AIRLINE, PASSENGERS, catalogue, monthly, months, seasonal

import winterscli
from winterscli.analysis.folds import Share, origins_of

COLUMNS = "id,method,rank,status,mad,msd,mape,smape,mase,error"
PAIR = ("-m", "naive", "-m", "snaive")


@pytest.fixture
def items(file):
    return file(catalogue({f"n{n}": seasonal(n, n) for n in (50, 47, 25, 4)}))


def test_a_share_is_of_each_series_to_the_nearest_period(cli, items):
    run = cli("compare", items, "--holdout", "10%", "-m", "naive", "--json")
    series = run.document["series"]
    assert [one["holdout"] for one in series] == [5, 5, 3, 1]
    for one, count in zip(series, (50, 47, 25, 4), strict=True):
        assert [row["period"] for row in one["held_out"]] == months(count)[-one["holdout"] :]
        assert one["held_out"][-1]["naive"] == pytest.approx(
            seasonal(count, count)[-one["holdout"] - 1]
        )
    read = winterscli.read(items).series
    ends = [one.end - size for one, size in zip(read, (5, 5, 3, 1), strict=True)]
    assert origins_of(read, Share(10), None) == ends


def test_a_share_in_python_and_in_a_file_of_options(cli, file):
    expected = winterscli.compare(AIRLINE, "holt", holdout=29).to_dict()
    config = file('holdout = "20%"', "winters.toml")
    assert winterscli.compare(AIRLINE, "holt", holdout="20%").to_dict() == expected
    assert winterscli.compare(AIRLINE, "holt", config=config).to_dict() == expected
    assert cli("compare", AIRLINE, "-m", "holt", "--config", config, "--json").document == expected


@pytest.mark.parametrize("holdout", ["0%", "100%", "-5%", "nan%", "0.2", "%", "0"])
def test_a_bad_holdout_is_refused(cli, holdout):
    assert "--holdout" in cli("compare", AIRLINE, "--holdout", holdout, code=2).err


@pytest.mark.parametrize("by", ["rmse", "wape"])
def test_a_new_ranking_adds_its_column_last(cli, items, by):
    actual = PASSENGERS[-12:]
    errors = np.array([actual - PASSENGERS[-24:-12], actual - PASSENGERS[-13]])
    expected = {
        "rmse": np.sqrt((errors**2).mean(axis=1)),
        "wape": 100 * np.abs(errors).sum(axis=1) / actual.sum(),
    }
    command = ("compare", AIRLINE, *PAIR, "--holdout", 12)
    run = cli(*command, "--rank-by", by, "--json")
    assert run.column(by) == pytest.approx(expected[by])
    assert run.series["baseline"][by] == pytest.approx(expected[by][0])
    assert cli(*command, "--format", "csv").out.split()[0] == COLUMNS
    assert cli(*command, "--rank-by", by, "--format", "csv").out.split()[0] == f"{COLUMNS},{by}"
    assert f"with a mean {by.upper()}" in cli("compare", items, *PAIR, "--rank-by", by).out


def test_held_out_has_every_fold_in_order_of_time():
    result = winterscli.compare(AIRLINE, ["naive", "snaive"], holdout=4, folds=3)
    rows = result.to_dict()["series"][0]["held_out"]
    assert [row["period"] for row in rows] == months(12, "1960-01")
    assert [row["actual"] for row in rows] == PASSENGERS[-12:].tolist()
    assert [row["snaive"] for row in rows] == PASSENGERS[-24:-12].tolist()
    assert [row["naive"] for row in rows] == np.repeat(PASSENGERS[[-13, -9, -5]], 4).tolist()
    assert ",".join(result.to_frame()) == COLUMNS


def test_the_training_fit_is_that_of_fit_on_the_last_training_part():
    compared = winterscli.compare(AIRLINE, ["ses", "winters"], holdout=6, folds=2).to_dict()
    for row in compared["series"][0]["rows"]:
        fitted = winterscli.fit(AIRLINE, row["method"], until="1960-06").to_dict()["series"][0]
        assert (row["params"], row["train"]) == (fitted["params"], fitted["accuracy"])


def test_what_failed_or_was_not_scored_is_null():
    data = monthly([5, 6, 7, 8, 9, 10, np.nan, 12])
    series = winterscli.compare(data, ["naive", "winters"], holdout=2).to_dict()["series"][0]
    assert series["held_out"][0] == {
        "period": "2020-07",
        "actual": None,
        "naive": 10,
        "winters": None,
    }
    assert (series["rows"][1]["params"], series["rows"][1]["train"]) == (None, None)


def test_the_table_shows_the_working_of_a_few_methods_only(cli):
    command = ("compare", AIRLINE, "--holdout", 2, "-m", "ses:alpha=1")
    lines = [line.split() for line in cli(*command).out.splitlines()]
    assert ["1960-12", "432", "461"] in lines
    assert any(line[:2] == ["ses:alpha=1", "alpha=1,"] for line in lines)
    many = cli(*command, *(f"--method=ma:window={n}" for n in range(1, 7))).out
    assert "Training" in many
    assert "Forecasts of" not in many


def test_the_workbook_has_the_fits_and_the_forecasts(cli, tmp_path):
    path = tmp_path / "study.xlsx"
    cli("compare", AIRLINE, "--holdout", 2, "-m", "ma:window=1", "-o", path)
    book = CalamineWorkbook.from_path(path)
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert ",".join(sheets["rows"][0]) == COLUMNS
    assert "held_out" not in sheets["summary"][0]
    assert sheets["held_out"][::2] == [
        ["id", "period", "actual", "ma:window=1"],
        ["passengers", "1960-12", 432, 461],
    ]
    fit = dict(zip(*sheets["training"], strict=True))
    assert fit["params.window"] == 1
    assert fit["train.mad"] == pytest.approx(np.abs(np.diff(PASSENGERS[:-2])).mean())


@pytest.mark.parametrize("format_", ["csv", "table"])
def test_the_working_is_not_computed_where_it_is_not_shown(cli, items, monkeypatch, format_):
    monkeypatch.setattr("winterscli.pipeline.scoring.add_accuracy", pytest.fail)
    assert "n50" in cli("compare", items, *PAIR, "--format", format_).out
