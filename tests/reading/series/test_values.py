from reading.examples.exports import DAYS, cured
from support import as_csv


def test_words_for_missing_cells(cli, file):
    rows = [[DAYS[n // 2], 5] for n in range(20)]
    rows[2][1], rows[5][1], rows[6][0] = "ERROR", "UNKNOWN", "ERROR"
    run = cured(cli, file(as_csv([("date", "spent"), *rows])), "--freq", "daily")
    assert run.column("value") == [10, 5, 5, 5, *[10] * 6]
    assert "1 row without a period" in run.err
