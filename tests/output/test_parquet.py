import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, monthly


def test_parquet_is_read_and_written(cli, tmp_path):
    frame = pd.DataFrame({"sku": "007", "units": np.float32([0.1, 0.2, 0.3, 0.4])})
    frame.set_index(pd.period_range("2024-01", periods=4, freq="M")).to_parquet(
        tmp_path / "a.parquet"
    )
    assert cli("inspect", tmp_path / "a.parquet", "--json").column("value") == [0.1, 0.2, 0.3, 0.4]
    cli("forecast", tmp_path / "a.parquet", "-m", "naive", "-o", tmp_path / "b.parquet")
    first = pd.read_parquet(tmp_path / "b.parquet").iloc[0].tolist()
    assert first[:3] == ["007", "2024-05", 0.4]
    (tmp_path / "c.parquet").write_bytes((tmp_path / "a.parquet").read_bytes()[:-20])
    assert "damaged Parquet" in cli("inspect", tmp_path / "c.parquet", code=1).err


@pytest.mark.parametrize(
    "command", ["compare", "track", "grid", "fit", "decompose", "diagnose", "inspect"]
)
def test_every_command_writes_parquet_with_the_columns_of_its_csv(cli, tmp_path, command):
    cli(command, AIRLINE, "-o", tmp_path / "out.parquet")
    header = cli(command, AIRLINE, "--format", "csv").out.partition("\n")[0]
    assert ",".join(pd.read_parquet(tmp_path / "out.parquet")) == header


def test_parquet_may_hold_lists_and_bytes(cli, tmp_path):
    frame = monthly([1, 2, 3]).assign(sku=b"007", tags=[["a"], [], ["b", "c"]])
    frame.to_parquet(tmp_path / "a.parquet")
    run = cli("inspect", tmp_path / "a.parquet", "--json")
    assert (run.series["id"], run.column("value"), '"tags"' in run.err) == ("007", [1, 2, 3], True)
    assert "is a folder" in cli("inspect", tmp_path, code=1).err
