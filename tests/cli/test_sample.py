from support import SOFT_DRINK


def test_samples(cli):
    assert len(cli("sample").out.splitlines()) == 5
    assert cli("sample", "soft_drink").out == SOFT_DRINK.read_text()
    assert "baby_milk" in cli("sample", "milk", code=2).err
