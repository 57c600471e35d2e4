import json
import re
import shlex
from dataclasses import dataclass

import pytest
import xlsxwriter
from hypothesis import HealthCheck, Phase, settings
from support import catalogue, seasonal

from winterscli.cli.main import winters

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a file takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

CURE = re.compile(r"^(?:Error|Failed):.*?`(--[^`]+)`", re.MULTILINE)


@dataclass
class Run:
    code: int
    out: str
    err: str
    cured: "Run | None" = None  # after a refusal, the same command with the flags that it offered

    @property
    def document(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def series(self):
        return self.document["series"][0]

    def column(self, name):
        return [row[name] for row in self.series["rows"]]


@pytest.fixture
def cli(capfd, monkeypatch):
    """Run a command in this process, and check its exit code.

    Flags that a refusal offers in backticks are tried too: they must make the command succeed.
    """
    monkeypatch.setenv("COLUMNS", "80")

    def once(arguments):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            winters.main([str(argument) for argument in arguments], "winters")
        return Run(stop.value.code, *capfd.readouterr())

    def run(*arguments, code=0):
        done = once(arguments)
        assert done.code == code, done.err
        if code in (1, 4) and (cures := dict.fromkeys(CURE.findall(done.err))):
            done.cured = once([*arguments, *shlex.split(" ".join(cures))])
            assert done.cured.code == 0, f"{done.err}\nThe cure gave: {done.cured.err}"
        return done

    return run


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="sales.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows to a workbook. `edit` is given the last sheet."""

    def write(sheets, edit=None):
        path = tmp_path / "sales.xlsx"
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            if edit:
                edit(sheet)
        return path

    return write


@pytest.fixture(scope="session")
def items(tmp_path_factory):
    path = tmp_path_factory.mktemp("parallel") / "items.csv"
    series = {f"item{n}": seasonal(30 + n % 40, n).round(2) for n in range(4000)}
    path.write_text(catalogue(series))
    return path


@pytest.fixture
def ledger(tmp_path):
    return tmp_path / "forecasts.db"
