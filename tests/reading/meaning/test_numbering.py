import numpy as np
import pytest
from support import as_csv, series_of

from winterscli.reading.meaning import dates, spellings


@pytest.mark.parametrize("form", ["{}", "P{}", "period {}", "{:06}"])
def test_numbered_labels_are_not_each_tried_as_a_date(file, monkeypatch, form):
    tried, readings = set(), spellings.readings
    monkeypatch.setattr(spellings, "readings", lambda text: tried.add(text) or readings(text))
    path = file(as_csv([("period", "n"), *((form.format(n), 5) for n in range(1, 6001))]))
    assert series_of(path) == {"n": ("1", [5] * 6000)}
    assert len(tried) < 1000


@pytest.mark.parametrize("form", ["{}", "P{}", "Y{}", "W{}", "-{}", "x{}"])
@pytest.mark.parametrize("first", [0, 1000, 9500, 40_000, 79_900, 200_101, 20_240_101])
@pytest.mark.parametrize("step", [1, 7])
def test_numbered_labels_read_as_they_do_one_by_one(monkeypatch, form, first, step):
    def facts():
        found = dates.complete_readings(labels, None)
        return [[np.asarray(fact).tolist() for fact in vars(one).values()] for one in found]

    labels = [form.format(first + step * n) for n in range(1001) if n != 77]
    quick = facts()
    monkeypatch.setattr(dates, "numbering", lambda _: None)
    assert quick == facts()
