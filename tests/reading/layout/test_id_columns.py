import pytest
from reading.examples.exports import cured
from support import as_csv, catalogue, months, series_of

from winterscli import WintersError


@pytest.mark.parametrize("labels", [range(1, 13), months(12), ["Jan", "Feb", "Mar", "Apr"] * 1])
@pytest.mark.parametrize("heading", ["", "Not"])
def test_a_note_beside_the_table_is_no_id(file, labels, heading):
    rows = [[label, 5 + at, "", ""] for at, label in enumerate(labels)]
    rows[0][3] = "ask the warehouse"
    assert list(series_of(file(as_csv([("month", "sales", "", heading), *rows])))) == ["sales"]
    bare = [row[1:] for row in rows]
    assert list(series_of(file(as_csv([("sales", "", heading), *bare])))) == ["sales"]


def test_a_repeated_period_is_summed_within_its_item(cli, file):
    rows = [(month, name, 1) for name in "AB" for month in months(9)] + [("2020-01", "B", 5)]
    run = cured(cli, file(as_csv([("month", "sku", "n"), *rows])), code=4)
    assert [one["total"] for one in run.document["series"]] == [9, 14]


def test_numbers_that_tell_the_series_apart_are_offered_as_the_id(cli, file):
    rows = [
        (month, plant, 10 * plant + at) for plant in (1, 2) for at, month in enumerate(months(9))
    ]
    run = cured(cli, file(as_csv([("month", "plant", "n"), *rows])))
    assert [one["id"] for one in run.document["series"]] == ["1", "2"]


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("month,cola,lemon,Total\n2020-01,1,2,3\n2020-02,4,5,9\n", ["cola", "lemon"]),
        ("month,Price,Total\n2020-01,1,20\n2020-02,4,90\n", ["Price", "Total"]),
        ("month,101,102\n2020-01,1,2\n2020-02,4,5\n", ["101", "102"]),
        ("year,2001,2002\n2020,1,2\n2021,4,5\n", ["2001", "2002"]),
        ("month,May,June\n2020-01,1,2\n2020-02,4,5\n", ["May", "June"]),
        ("item,2020-01,2020-02\n007,1,2\nNA,4,5\nTotal,5,7\n", ["007", "NA"]),
        ("item,2020-01,2020-02\nTotal Care,1,2\nTotal Wash,4,5\n", ["Total Care", "Total Wash"]),
        ("sku,month,y\nA,2020-01,1\nA,2020-02,2\n", ["A"]),
        ("store,month,y\n1,2020-01,1\n2,2020-01,2\n1,2020-02,3\n2,2020-02,4\n", ["1", "2"]),
        (
            "kota,month,y\nBone,2020-01,1\n,2020-02,2\nGowa,2020-01,3\n,2020-02,4\n",
            ["Bone", "Gowa"],
        ),
        (
            "k,month,a,b\nx,2020-01,1,2\ny,2020-01,1,2\nx,2020-02,1,2\n",
            ["x/a", "x/b", "y/a", "y/b"],
        ),
        (
            "city,kind,month,y\n"
            + "".join(f"{c},{k},{m},1\n" for m in months(3) for c in "AB" for k in "xy"),
            ["A/x", "A/y", "B/x", "B/y"],
        ),
        ("item,Jan-24,,Feb-24,\n,plan,sold,plan,sold\nA,9,8,9,7\n", ["A/plan", "A/sold"]),
        ("area,land,,crop,\n,2021,2022,2021,2022\nAceh,1,3,7,9\n", ["Aceh/land", "Aceh/crop"]),
        ("area,2020 [YR2020],2021 [YR2021]\nAceh,1,3\nBali,7,9\n", ["Aceh", "Bali"]),
        ("138,5\n118,4\n101,1\n", ["value"]),
    ],
)
def test_which_series_a_layout_holds(read, text, ids):
    found = read(text)
    assert [(one.id, one.error) for one in found] == [(name, None) for name in ids]


def test_repeats_without_an_evident_id_list_the_candidates(read):
    text = "zone,month,y\n" + "".join(
        f"{z},{m},{z * 1.5 + n}\n" for n, m in enumerate(months(4)) for z in (3, 8)
    )
    with pytest.raises(WintersError, match=r'"zone".*--id'):
        read(text)
    assert [one.id for one in read(text, id="zone")] == ["3", "8"]


def test_summing_guesses_no_id_but_lists_candidates(cli, file):
    run = cli(
        "inspect", file(catalogue({"a": [1] * 6, "b": [2] * 6})), "--freq", "quarterly", "--json"
    )
    assert (run.column("value"), '"sku"' in run.err) == ([9, 9], True)


@pytest.mark.parametrize("ids", [("32 b", "34 c"), ("720p", "1080p"), ("3*", "4*")])
def test_ids_may_look_like_flagged_values(file, ids):
    rows = "".join(f"2023-0{month},{name},{month}\n" for month in (1, 2, 3, 4) for name in ids)
    found = series_of(file(f"month,size,units\n{rows}"))
    assert found == dict.fromkeys(ids, ("2023-01", [1, 2, 3, 4]))
