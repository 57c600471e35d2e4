import pytest
from output.examples import HOSTILE
from support import catalogue, seasonal


@pytest.fixture
def hostile(file):
    return file(catalogue({name: seasonal(30, at) * (20 - at) for at, name in enumerate(HOSTILE)}))
