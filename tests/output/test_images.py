import os
import re
import struct

import pytest
from output.examples import CHARTED
from support import AIRLINE, SALES, SOFT_DRINK, catalogue, process

from winterscli.cli import destination


def test_a_chart_ignores_a_notebooks_backend_and_says_what_it_cannot_draw(file, tmp_path):
    path = file(catalogue({"\U00018b00 Ж": SALES}))  # a script that hardly any font has
    notebook = os.environ | {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = process("forecast", path, "-q", "--chart", tmp_path / "c.png", env=notebook)
    assert (done.returncode, 'No font here has "\U00018b00"' in done.stderr.decode()) == (0, True)


@pytest.mark.parametrize("command", CHARTED)
def test_charts_show_real_periods(cli, tmp_path, command):
    drawn = cli(command, SOFT_DRINK, "--plot", "--chart", tmp_path / "chart.svg").out
    assert re.search(r"┘\n +(\d{4}-\d\d +)+\d{4}-\d\d", drawn)
    assert max(map(len, drawn.splitlines())) <= 80
    assert "2000-01" in (tmp_path / "chart.svg").read_text()


@pytest.mark.parametrize(
    ("name", "magic"),
    [("c.png", b"\x89PNG"), ("c.pdf", b"%PDF"), ("c.svg", b"<?xml"), ("r.xlsx", b"PK")],
)
def test_files_are_the_same_each_time(cli, tmp_path, name, magic):
    def written():
        cli("forecast", AIRLINE, "-o" if name.endswith("xlsx") else "--chart", tmp_path / name)
        return (tmp_path / name).read_bytes()

    assert (first := written()) == written()
    assert first.startswith(magic)


@pytest.mark.parametrize("values", [[5], [0] * 9, [7, 7, 7], [1e15, 1e15 + 2, 1e15 + 1]])
def test_degenerate_series_can_be_drawn(cli, file, tmp_path, values):
    path = file(catalogue({"a": values}))
    for command in ("forecast", "track"):
        assert "a: " in cli(command, path, "--plot", "--chart", tmp_path / "c.svg").out


def test_many_series_are_drawn_largest_first_and_counted(cli, hostile, tmp_path):
    run = cli("forecast", hostile, "--chart", tmp_path / "c.svg")
    drawing = (tmp_path / "c.svg").read_text()
    assert "Showing 4 of 9 series" in run.err
    assert "--only" in drawing
    assert all(name in drawing for name in ("=1+1", "$a_$"))
    assert "@sum" not in drawing


def test_without_the_charts_extra_the_error_says_how_to_get_it(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(destination, "find_spec", lambda name: None)
    assert ".[charts]" in cli("forecast", SOFT_DRINK, "--chart", tmp_path / "c.png", code=1).err


def test_a_png_has_300_dots_an_inch_and_says_so(cli, tmp_path):
    cli("forecast", AIRLINE, "-m", "naive", "--chart", tmp_path / "c.png")
    image = (tmp_path / "c.png").read_bytes()
    assert struct.unpack_from(">I", image, image.index(b"IHDR") + 4) == (8 * 300,)
    per_metre = round(300 / 0.0254)
    assert struct.unpack_from(">IIB", image, image.index(b"pHYs") + 4) == (per_metre, per_metre, 1)


@pytest.mark.parametrize(
    ("command", "labels"),
    [
        ("forecast", ["Passengers"]),
        ("fit", ["Passengers", "Errors"]),
        ("decompose", ["Passengers", "Cycle", "Seasonal", "Irregular"]),
        ("order --lead-time 2", ["Units"]),
        ("replay --lead-time 1 -m naive", ["Fill rate (%)", "Units"]),
        ("diagnose -m ses", ["ACF", "PACF", "Error", "Frequency", "Error", "Error"]),
    ],
)
def test_both_axes_are_labelled(cli, tmp_path, command, labels):
    cli(*command.split(), AIRLINE, "--chart", tmp_path / "c.svg")
    drawing = (tmp_path / "c.svg").read_text()
    assert re.findall(r"rotate\(-90[^>]*>([^<]+)<", drawing) == labels
    assert ">Month<" in drawing


def test_no_two_lines_have_the_same_dashes(cli, tmp_path):
    methods = [f"-m{name}" for name in ("naive", "snaive", "ses", "holt")]
    cli("compare", AIRLINE, *methods, "--chart", tmp_path / "c.svg")
    legend = (tmp_path / "c.svg").read_text().partition('id="legend_1"')[2]
    lines = re.findall(r'style="fill: none; (?:stroke-dasharray: ([^;]+))?', legend)
    assert len(lines) == len(set(lines)) == 5
