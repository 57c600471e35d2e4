"""The soft-drink sales, saved in many ways, which must always read as the same series."""

import codecs
import datetime
import gzip

import pandas as pd
from support import SALES, SOFT_DRINK, as_csv, months

MONTHS = months(24, "1999-01")
DATES = [datetime.date(int(month[:4]), int(month[5:]), 1) for month in MONTHS]
ROWS = list(zip(MONTHS, SALES, strict=True))
BODY = as_csv(ROWS)
CLEAN = f"month,sales\n{BODY}"
YEARS = {1999: SALES[:12], 2000: SALES[12:]}
NAMES = {
    "Indonesian": "Januari Februari Maret April Mei Juni Juli Agustus September "
    "Oktober November Desember",
    "Indonesian, short": "JAN PEB MAR APR MEI JUN JUL AGT SEP OKT NOP DES",
    "German": "Jän. Feb. März Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
    "French": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "Spanish": "ene feb mar abr may jun jul ago sep oct nov dic",
    "Italian": "gen feb mar apr mag giu lug ago set ott nov dic",
    "Dutch": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "Portuguese": "jan fev mar abr mai jun jul ago set out nov dez",
}
BULAN = NAMES["Indonesian"].split()


def with_periods(write, title="month"):
    return as_csv([(title, "sales"), *zip(map(write, DATES), SALES, strict=True)])


def with_values(write, separator=","):
    return as_csv([("month", "sales"), *zip(MONTHS, map(write, SALES), strict=True)], separator)


def grouped(value, thousands, decimals=""):
    return f"{value:,}".replace(",", thousands) + decimals


def split_dates(header, cells):
    rows = [(*cells(day), value) for day, value in zip(DATES, SALES, strict=True)]
    return as_csv([*([header] if header else []), *rows])


FORMS = {
    "BOM": codecs.BOM_UTF8 + CLEAN.encode(),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "each line in quotes": "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "a margin": "".join(f",,{line}\n" for line in ["", *CLEAN.splitlines()]),
    "no header": BODY,
    "title and metadata": "Sales report, Makassar\nStore:,12\nPrinted,2001-01-05\n\n" + CLEAN,
    "metadata right above": "Company,Segar\nYear,2000\n" + CLEAN,
    "comments": "# exported, by hand\n" + CLEAN.replace("2000-01", "# new year\n2000-01"),
    "units": f"month,sales\nyyyy-mm,(bottles)\n{BODY}",
    "column numbers": f"month,sales\n(1),(2)\n{BODY}",
    "empty rows": CLEAN.replace("\n2000-01", "\n\n,\n2000-01"),
    "header again": CLEAN.replace("2000-01", "month,sales\n2000-01"),
    "totals": CLEAN.replace("2000-01", "Total 1999,1337271\n2000-01") + "Grand Total,3147921\n",
    "a total without a label": CLEAN + ",3147921\n",
    "footers": CLEAN + "Rata-rata,131163\nSource: BPS, 2001\n\n2001-01-05\n",
    "shuffled": as_csv([("month", "sales"), *ROWS[1::2], *ROWS[::2][::-1]]),
    "values first": as_csv([("sales", "month"), *(row[::-1] for row in ROWS)]),
    "row numbers": as_csv(
        [("No.", "month", "sales"), *((n, *row) for n, row in enumerate(ROWS, 1))]
    ),
    "pandas index": pd.read_csv(SOFT_DRINK).to_csv(),
    "R row names": as_csv([("month", "sales"), *((n, *row) for n, row in enumerate(ROWS, 1))]),
    "a notes column": CLEAN.replace("sales", "sales,note").replace("86696", '86696,"promo,\nbig"'),
    "empty future rows": CLEAN + "2001-01,\n2001-02,\n",
    **{
        f"dates as {form}": with_periods(lambda day, form=form: day.strftime(form))
        for form in (
            *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y/%m/%d"),
            *(
                "%Y%m",
                "%Y%m%d",
                "%YM%m",
                "%m/%Y",
                "%m.%Y",
                "%Y.%m",
                "%m/%y",
                "%y-%m",
                "%b-%y",
                "%y-%b",
            ),
            *(
                "%b%y",
                "%b '%y",
                "%B %Y",
                "%Y %b",
                "%d-%b-%y",
                "%b %d, %Y",
                "%A, %d %B %Y",
                "%d%b%Y",
            ),
            *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM"),
        )
    },
    **{
        f"months in {language}": with_periods(
            lambda d, n=names: f"{n.split()[d.month - 1]} {d.year}"
        )
        for language, names in NAMES.items()
    },
    "month ends": with_periods(lambda day: f"{day + pd.offsets.MonthEnd():%d/%m/%Y}"),
    "last working days": with_periods(lambda day: f"{day + pd.offsets.BMonthEnd():%Y-%m-%d}"),
    "decimal years": with_periods(lambda day: round(day.year + (day.month - 1) / 12, 3), "x"),
    "spreadsheet days": with_periods(lambda day: (day - datetime.date(1899, 12, 30)).days, "date"),
    "half converted": with_periods(lambda d: f"{BULAN[d.month - 1]}-{d:%y}" if d.month == 5 else d),
    "year and month": split_dates(("Year", "Month", "sales"), lambda day: (day.year, day.month)),
    "year and month, no header": split_dates(None, lambda day: (day.year, day.month)),
    "year and period": split_dates(("Tahun", "Periode", "x"), lambda day: (day.year, day.month)),
    "year, month, day": split_dates(("year", "month", "day", "y"), lambda d: (d.year, d.month, 1)),
    "year written once": split_dates(
        ("Tahun", "Bulan", "Jumlah"), lambda d: (d.year if d.month == 1 else "", BULAN[d.month - 1])
    ),
    "years down": as_csv([("Year", *BULAN, "Total"), *((y, *v, sum(v)) for y, v in YEARS.items())]),
    "years down, months as numbers": as_csv(
        [("Year", *range(1, 13)), *((y, *v) for y, v in YEARS.items())]
    ),
    "years across": as_csv(
        [("Bulan", *YEARS), *zip(BULAN, *YEARS.values(), strict=True), ("Jumlah", 1, 2)]
    ),
    "years across, months as numbers": as_csv(
        [("Month", *YEARS), *zip(range(1, 13), *YEARS.values(), strict=True)]
    ),
    "periods across": as_csv([("No", "Item", *MONTHS, "Total"), (1, "cola", *SALES, sum(SALES))]),
    "numbered periods across": as_csv(
        [("SKU", *(m.replace("-", "") for m in MONTHS)), (7, *SALES)]
    ),
    "years over months": as_csv(
        [("", 1999, *[""] * 11, 2000), ("Item", *BULAN * 2), ("cola", *SALES)]
    ),
    "a pivot table's outline": as_csv(
        [
            ("Row Labels", "Sum"),
            *(r for y, v in YEARS.items() for r in [(y, sum(v)), *zip(BULAN, v, strict=True)]),
        ]
    ),
    "quarters among the months": as_csv(
        [("Item", *MONTHS[:3], "Q1-99", *MONTHS[3:]), ("a", *SALES[:3], 9, *SALES[3:])]
    ),
    "provisional figures": CLEAN.replace("2000-11", "2000-11*").replace("2000-12", "2000-12 (est)"),
    "R's headings": as_csv([("sku", *(f"X{m.replace('-', '.')}" for m in MONTHS)), ("a", *SALES)]),
    "YYMM": with_periods(lambda day: f"{day:%y%m}"),
    "a constant date beside": split_dates(
        ("updated", "year", "month", "y"), lambda d: ("2024-03-15", d.year, d.month)
    ),
    "decimal commas": with_values(lambda value: f"{value},0", ";"),
    "rupiah": with_values(lambda value: f"Rp. {grouped(value, '.', ',00')}"),
    "rupiah with a dash": with_values(lambda value: f"Rp{grouped(value, '.', ',-')}", ";"),
    "dollars": with_values(lambda value: f"$ {value:,.2f}"),
    "euros": with_values(lambda value: grouped(value, "\u202f", ",00\u00a0€"), ";"),
    "apostrophes": with_values(lambda value: grouped(value, "’")),
    "exponents": with_values(lambda value: f"{value:.5E}"),
    "lone commas": with_values(lambda value: grouped(value, ",")),
    "lone dots and semicolons": with_values(lambda value: grouped(value, "."), ";"),
    "kept as text": with_values(lambda value: f"'{value}"),
}


def assert_soft_drink(data):
    (series,) = data.series
    assert series.error is None
    assert (series.periods().tolist(), series.values.tolist()) == (MONTHS, SALES)
    assert series.season_length == 12
