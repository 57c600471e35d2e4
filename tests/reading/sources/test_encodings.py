import pytest
from reading.examples.forms import CLEAN

import winterscli


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Quantité"), ("cp1251", "Продажи за месяц"), ("utf-8", "売上")],
)
def test_names_survive_their_encoding(file, encoding, name):
    assert winterscli.read(file(CLEAN.replace("sales", name).encode(encoding))).series[0].id == name
