import re

from support import catalogue


def test_a_number_says_what_it_is_and_a_slow_mover_has_no_mape_note(cli, file):
    text = catalogue({4: [0, 1, 0, 2] * 6, 5: [9] * 24}).replace("sku", "Store")
    run = cli("forecast", file(text))
    assert re.search(r"\nStore +Next.*\n.*\n5 .*\n4 ", run.out) and "MAPE" not in run.err
    assert cli("forecast", file(text), "--only", 4).out.startswith("Store 4: 24 monthly")
