from support import SALES


def test_a_bare_column_has_its_season_detected_and_reported(cli, file):
    series = cli("inspect", file("\n".join(map(str, SALES))), "--json").series
    assert (series["frequency"], series["season_length"], series["total"]) == ("index", 12, 3147921)
    assert "--season-length" in series["warnings"][0]
