import pytest

import winterscli


@pytest.fixture
def read(file):
    return lambda text, **options: winterscli.read(file(text), **options).series
