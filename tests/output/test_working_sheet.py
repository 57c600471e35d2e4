"""The sheet of live formulas gives the engine's numbers: as stored, and as LibreOffice has them."""

import re
import shutil
import subprocess
import zipfile
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from support import SOFT_DRINK, catalogue, monthly, seasonal

import winterscli
from winterscli.choices import STARTS
from winterscli.output import workbook, working_sheet

SALES = seasonal(41).round(1)
SALES[20] = np.nan  # an estimate, which is not scored
WITH_A_ZERO = np.where(np.arange(41) == 30, 0, SALES)
RAISED = np.where(np.arange(41) == 30, 400, SALES)
NEVER_STORED = -12345
ALWAYS_RECALCULATE = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop></item></oor:items>"""


class Case(NamedTuple):
    """A method whose `{}` goes from `before` to `after`, as does the cell named `symbol`."""

    spec: str
    symbol: str = "α"
    before: float = 0.3
    after: float = 0.55
    values: np.ndarray = WITH_A_ZERO


CASES = [
    Case("ses:alpha={}"),
    Case("ses:alpha={},init=first", values=np.zeros(8)),
    Case("holt:alpha=0.4,beta={}", "β"),
    Case("damped:alpha=0.4,beta=0.2,phi={}", "φ", 0.9, 0.8),
    *(Case(f"brown:alpha={{}},order={n}", after=after) for n in (2, 3) for after in (0.55, 1)),
    Case("brown:alpha={},order=3", before=1),
    *(
        Case(f"winters:alpha={{}},beta=0.1,gamma=0.2,init={init},{kind}", values=values)
        for init in STARTS
        for kind, values in (("seasonal=multiplicative", SALES), ("seasonal=additive", WITH_A_ZERO))
    ),
    Case("winters:alpha=0.3,beta=0.1,gamma={},phi=0.9", "γ", values=SALES),
    *(Case(f"{name}:window={{}}", "n", 4, after) for name in ("ma", "dma") for after in (2, 7)),
    Case("ma:window={}", "n", 4, 1),
    Case("wma:weights=1/{}/4", "w2", 2, 9),
    Case("trend", "Y", 0, 400),
]


def cells(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_name("working").to_python()


def written(path, data, spec, **options):
    with path.open("wb") as stream:
        workbook.write(winterscli.fit(data, spec, **options), stream)
    return path


def table(rows):
    """By the columns' symbols, from t = 1 on."""
    top = next(at for at, row in enumerate(rows) if row[0] == "Period")
    frame = pd.DataFrame([row[1:] for row in rows[top + 2 :]], columns=rows[top + 1][1:])
    return frame[frame["t"] > 0].apply(pd.to_numeric)


def measures(rows):
    found = {row[4]: row[5] for row in rows}
    return [
        None if found[name] == "" else found[name] for name in ("MAD", "MSD", "MAPE %", "Errors")
    ]


def assert_as_the_engine(rows, data, spec, **options):
    fit, shown = winterscli.fit(data, spec, **options), table(rows)
    past = fit.to_frame()
    ahead = winterscli.forecast(data, spec, allow_negative=True, **options).to_frame()
    expected = [*past["fitted"], *ahead["forecast"]]
    assert shown["F"].tolist() == pytest.approx(expected, rel=1e-8, nan_ok=True)
    errors = shown["e"].tolist()[: len(past)]
    assert errors == pytest.approx(past["error"].tolist(), abs=1e-6, nan_ok=True)
    accuracy = fit.to_dict()["series"][0]["accuracy"]
    assert measures(rows) == pytest.approx([accuracy[key] for key in ("mad", "msd", "mape", "n")])


def rewritten(source, target, changes):
    """A copy with new numbers in some cells, and a wrong value stored for every formula."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if "<f>" in text:
                text, count = re.subn(r"</f><v>[^<]*", f"</f><v>{NEVER_STORED}", text)
                assert count == text.count("<f>")
                for cell, value in changes.items():
                    text, count = re.subn(rf'(<c r="{cell}"[^>]*><v>)[^<]*', rf"\g<1>{value}", text)
                    assert count == 1
            new.writestr(name, text)


def cell_of(rows, symbol):
    """A constant's, or the actual of the 31st period."""
    return f"C{1 + [row[1] for row in rows].index(31 if symbol == 'Y' else symbol)}"


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """The cells of a workbook by its name, after one run of LibreOffice on all of them."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is missing")
    folder = tmp_path_factory.mktemp("working")
    (folder / "first").mkdir()
    for at, case in enumerate(CASES):
        path = written(
            folder / "first" / "study.xlsx", monthly(case.values), case.spec.format(case.before)
        )
        rewritten(path, folder / f"{at}-same.xlsx", {})
        rewritten(path, folder / f"{at}-new.xlsx", {cell_of(cells(path), case.symbol): case.after})
    path = written(folder / "first" / "study.xlsx", monthly([2, 4, 6, 8]), "ses:alpha=0.5")
    rewritten(
        path, folder / "start.xlsx", {f"E{1 + [row[0] for row in cells(path)].index('start')}": 10}
    )
    (folder / "profile/user").mkdir(parents=True)
    (folder / "profile/user/registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    command = ["soffice", profile, *convert, *folder.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return lambda name: cells(folder / "out" / f"{name}.xlsx")


@pytest.mark.parametrize("at", range(len(CASES)), ids=[case.spec for case in CASES])
def test_libreoffice_gets_the_engines_numbers_also_after_a_change(recalculated, at):
    case = CASES[at]
    assert_as_the_engine(
        recalculated(f"{at}-same"), monthly(case.values), case.spec.format(case.before)
    )
    values = RAISED if case.symbol == "Y" else case.values
    assert_as_the_engine(recalculated(f"{at}-new"), monthly(values), case.spec.format(case.after))


def test_a_start_value_moves_the_forecasts(recalculated):
    assert table(recalculated("start"))["F"].tolist()[:5] == [10, 6, 5, 5.5, 6.75]


@pytest.mark.parametrize(
    "case",
    [*CASES, Case("winters", values=SALES), Case("wma"), Case("dma")],
    ids=lambda case: case.spec,
)
def test_the_stored_values_are_the_engines(tmp_path, case):
    data, spec = monthly(case.values), case.spec.format(case.before)
    assert_as_the_engine(cells(written(tmp_path / "study.xlsx", data, spec)), data, spec)


def notes(rows):
    return " ".join(str(row[0]) for row in rows)


def sold_out():
    return monthly(seasonal(40)).assign(out=np.arange(40) == 25), {"stockout": "out"}


def closed():
    days = pd.bdate_range("2024-01-01", periods=40, freq="C", weekmask="Tue Wed Thu Fri Sat")
    return pd.DataFrame({"day": days, "units": seasonal(40)}), {}


def borrowed():
    data = pd.concat(
        [monthly(seasonal(40)).assign(sku="old"), monthly(seasonal(40, 1))[30:].assign(sku="new")]
    )
    items = pd.DataFrame({"sku": ["new"], "like": ["old"]})
    return data, {"items": items, "only": "new"}


def ended():
    items = pd.DataFrame({"sku": ["a"], "end": ["2022-12"]})
    return monthly(seasonal(40)).assign(sku="a"), {"items": items, "id": "sku"}


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (sold_out, "sold-out"),
        (closed, "closed periods"),
        (borrowed, "borrows"),
        (ended, "start and end"),
    ],
)
def test_estimates_are_named_and_scored_as_the_engine_does(tmp_path, make, said):
    data, options = make()
    rows = cells(written(tmp_path / "study.xlsx", data, "holt", **options))
    accuracy = winterscli.fit(data, "holt", **options).series[0].accuracy
    assert measures(rows) == pytest.approx([accuracy.mad, accuracy.msd, accuracy.mape, accuracy.n])
    assert said in notes(rows)


def test_with_effects_it_holds_the_baseline(tmp_path):
    promotion = np.arange(40) % 7 == 3
    data = monthly(seasonal(40) * (1 + promotion)).assign(promo=promotion * 1)
    rows = cells(written(tmp_path / "study.xlsx", data, "holt", driver="promo"))
    baseline = winterscli.fit(data, "holt", driver="promo").to_frame()["baseline"]
    assert table(rows)["F"].tolist()[:40] == pytest.approx(baseline.tolist())
    assert "effects taken out" in notes(rows)


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "<r>&</r>"])
def test_of_many_series_it_covers_one_whose_name_stays_text(cli, file, tmp_path, name):
    path, out = file(catalogue({name: seasonal(30), "~b": seasonal(40)})), tmp_path / "study.xlsx"
    said = f"covers {name}, one of 2 series"
    assert said in cli("fit", path, "-m", "ses", "--steps", 1, "-o", out).err
    assert said in notes(cells(out))
    assert CalamineWorkbook.from_path(out).sheet_names == ["rows", "summary", "working"]
    with zipfile.ZipFile(out) as book:
        assert not re.search(r"<f[^<]*1\+1", book.read("xl/worksheets/sheet3.xml").decode())


@pytest.mark.parametrize("method", ["auto", "theta", "trend:shape=exponential"])
def test_another_method_gets_a_note(cli, tmp_path, method):
    out = tmp_path / "study.xlsx"
    assert "formulas only for ses" in cli("fit", SOFT_DRINK, "-m", method, "-o", out).err
    assert "formulas only for ses" in notes(cells(out))


def test_a_very_long_history_gets_a_note(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(working_sheet, "MOST_PERIODS", 23)
    assert "at most 23 periods" in cli("fit", SOFT_DRINK, "-o", tmp_path / "study.xlsx").err
