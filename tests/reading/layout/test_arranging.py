import pytest
from reading.examples.tables import TABLES
from support import series_of


@pytest.mark.parametrize("form", TABLES)
def test_tables(file, form):
    text, expected = TABLES[form]
    assert series_of(file(text)) == expected
