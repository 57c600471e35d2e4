from support import series_of

import winterscli


def test_named_blocks_that_are_joined_get_a_warning(file):
    text = "Month,Sales\nStore North,\n2023-01,1\n2023-02,2\nStore South,\n2023-03,9\n2023-04,9\n"
    assert "--id section" in winterscli.read(file(text)).series[0].warnings[0]
    assert list(series_of(file(text), id="section")) == ["Store North", "Store South"]
