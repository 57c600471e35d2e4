import io

import pandas as pd
import pytest
from support import SOFT_DRINK

import winterscli
from winterscli.cli.main import winters

READING = [name for name in winters.commands if name != "sample"]
ROW_KEYS = {
    "inspect": "period value filled",
    "fit": "period actual fitted error level trend seasonal",
    "grid": "alpha beta gamma phi mad msd mape",
    "forecast": "period forecast lo_80 hi_80 lo_95 hi_95",
    "order": "period periods demand safety_stock order_up_to position order",
    "replay": "period demand received short stock order",
    "track": "period actual forecast error smoothed_error smoothed_mad "
    "signal outlier_ratio biased outlier",
    "compare": "method rank status mad msd mape smape mase error",
    "decompose": "period actual trend cycle seasonal irregular adjusted",
    "diagnose": "lag acf pacf limit",
}


@pytest.mark.parametrize("command", READING)
def test_json_csv_and_python_agree(cli, command):
    needed = {"lead_time": 2} if command in ("order", "replay") else {}
    arguments = (command, SOFT_DRINK, *["--lead-time=2"] * len(needed))
    run = cli(*arguments, "--json")
    assert (run.document["schema"], run.document["command"]) == (1, command)
    assert list(run.series)[:5] == ["id", "status", "warnings", "frequency", "season_length"]
    assert list(run.series["rows"][0]) == ROW_KEYS[command].split()
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format", "csv").out))
    rows = pd.DataFrame(run.series["rows"])
    pd.testing.assert_frame_equal(
        table.drop(columns="id").dropna(axis=1, how="all"),
        rows.dropna(axis=1, how="all"),
        check_dtype=False,
        rtol=1e-12,
    )
    if command != "inspect":
        result = getattr(winterscli, command)(winterscli.read(SOFT_DRINK), **needed)
        assert result.to_dict() == run.document
        assert list(result.to_frame()) == list(table)


def test_the_public_names():
    assert winterscli.__all__ == [
        "WintersError",
        "compare",
        "decompose",
        "diagnose",
        "fit",
        "forecast",
        "grid",
        "order",
        "read",
        "replay",
        "track",
    ]
    with pytest.raises(winterscli.WintersError, match="horizont"):
        winterscli.forecast(SOFT_DRINK, horizont=3)
