def test_inspect_shows_its_decisions(cli, file):
    text = "Laporan;\nBulan;Omzet\nJan-99;1.200,5\nFeb-99;3\nTotal;1.203,5\n"
    out = cli("inspect", file(text.encode("utf-16"))).out
    for words in (
        "utf-16",
        "semicolon",
        '"Bulan"',
        "decimal comma",
        "1999",
        "monthly",
        "line 5 (totals)",
    ):
        assert words in out
