from reading.examples.tables import BODY, FORTNIGHT
from support import as_csv


def test_a_summary_beside_the_data_is_left_out_with_a_warning(cli, file):
    rows = [[day, 1] for day in FORTNIGHT]
    rows[0] += ["", "Mar 2024", 14]
    rows[1] += ["", "Apr 2024", 0]
    run = cli("inspect", file(as_csv([("date", "n", "", "month", "sum"), *rows])), "--json", "-q")
    assert (len(run.document["series"]), run.series["total"], "Left out" in run.err) == (
        1,
        14,
        True,
    )


def test_stacked_tables_are_not_advised_to_be_summed(cli, file):
    path = file("month,Tea,Jam\n" + BODY + BODY)
    message = cli("inspect", path, code=1).err
    assert ("start over" in message, "--aggregate" in message) == (True, False)
    assert "start over" in cli("inspect", path, "--aggregate", "sum", "-q").err
