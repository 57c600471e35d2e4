import resource
from pathlib import Path

import pytest
from support import AIRLINE, SOFT_DRINK, process


def test_a_replaced_file_keeps_its_mode_and_its_link(cli, file, tmp_path):
    target, link = file("old", "next.csv"), tmp_path / "latest.csv"
    target.chmod(0o640)
    link.symlink_to(target)
    cli("forecast", SOFT_DRINK, "-o", link)
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o640)
    assert target.read_text().startswith("id,period")


@pytest.mark.parametrize("room", [200, 5000], ids=["for the output", "for the ledger"])
def test_a_full_disk_leaves_the_old_file_and_the_ledger(cli, file, tmp_path, room):
    output, ledger = file("old", "next.csv"), tmp_path / "forecasts.db"
    cli("forecast", AIRLINE, "--until", "1960-06", "--ledger", ledger)
    before = ledger.read_bytes()

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    done = process("forecast", AIRLINE, "-o", output, "--ledger", ledger, preexec_fn=limit_files)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert (output.read_text(), ledger.read_bytes()) == ("old", before)
    assert sorted(tmp_path.iterdir()) == [ledger, output]


def test_a_read_only_file_is_kept_and_the_longest_name_is_written(cli, file, tmp_path):
    (target := file("old", "next.csv")).chmod(0o444)
    assert "read-only" in cli("forecast", SOFT_DRINK, "-o", target, code=1).err
    assert target.read_text() == "old"
    cli("forecast", SOFT_DRINK, "-o", long := tmp_path / f"{'茶' * 83}.csv")
    assert long.read_text().startswith("id,period")


def test_a_folder_without_permission_is_asked_once(cli, tmp_path, monkeypatch):
    asked, real = [], Path.open

    def refuse(path, mode="r", *rest, **more):
        if mode != "xb":
            return real(path, mode, *rest, **more)
        asked.append(path)
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "open", refuse)
    assert "Permission denied" in cli("forecast", SOFT_DRINK, "-o", tmp_path / "n.csv", code=1).err
    assert len(asked) == 1
