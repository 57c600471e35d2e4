import xlsxwriter
from reading.examples.forms import DATES, assert_soft_drink
from support import SALES

import winterscli


def test_a_workbook_with_a_cover_sheet(cli, tmp_path):
    path = tmp_path / "sales.xlsx"
    with xlsxwriter.Workbook(path, {"default_date_format": "mmm-yy"}) as book:
        book.add_worksheet("Cover").write_column(0, 0, ["Report", "for 2000"])
        for name, divisor in (("Bottles", 1), ("Thousands", 1000)):
            sheet = book.add_worksheet(name)
            sheet.write_column(2, 1, ["Bulan", *DATES])
            sheet.write_column(2, 2, ["Penjualan", *(value / divisor for value in SALES)])
    assert_soft_drink(winterscli.read(path))
    assert "--sheet" in cli("inspect", path).err
    stored = cli("inspect", path, "--sheet", "thousands", "--json")
    assert (stored.column("value")[0], stored.series["warnings"]) == (138.099, [])
    assert '"Bottles"' in cli("inspect", path, "--sheet", "Data", code=1).err
