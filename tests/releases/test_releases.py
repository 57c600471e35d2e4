"""Today's code keeps what each release printed."""

import pytest
from corpus import INPUTS, differences, load_cases, load_records, own_results, version
from observing import interface, observe

from winterscli import __version__

CASES, RECORDS = load_cases(), load_records()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.command)
def test_a_command_prints_what_the_releases_did(case):
    now = observe(case)
    found = [
        f"{release}: {difference}"
        for release, then in own_results(RECORDS, case.command).items()
        if release not in case.excused
        for difference in differences(then, now)
    ]
    assert not found, "\n".join(found[:20])
    assert "traceback" not in str(now.get("exit"))
    for release in case.excused:
        then = own_results(RECORDS, case.command)[release]
        assert list(differences(then, now)), f"it prints what {release} did, which is excused"


@pytest.mark.parametrize("release", RECORDS)
def test_flags_and_public_names_stay(release):
    now = interface()
    for name, then in RECORDS[release]["interface"].items():
        assert set(then) <= set(now[name]), name


@pytest.mark.parametrize("release", RECORDS)
def test_a_release_has_a_result_for_each_of_its_cases(release):
    commands = [case.command for case in CASES if case.exists_in(release)]
    assert list(RECORDS[release]["results"]) == commands, "run tests/releases/record.py"


def test_every_recorded_command_and_every_input_has_a_case():
    used = {case.command.split()[0] for case in CASES}
    for record in RECORDS.values():
        assert {name for name in record["interface"] if not name.startswith("winters")} <= used
    commands = " ".join(case.command for case in CASES)
    assert [path.name for path in INPUTS.glob("[!.]*") if path.name not in commands] == []


def test_every_release_before_this_one_is_recorded():
    changelog = (INPUTS.parents[2] / "CHANGELOG.md").read_text(encoding="utf-8")
    headings = {line.split()[1] for line in changelog.splitlines() if line.startswith("## ")}
    releases = {heading for heading in headings if heading[0].isdigit()}
    earlier = {release for release in releases if version(release) < version(__version__)}
    assert earlier and earlier <= set(RECORDS)


@pytest.mark.parametrize(
    ("now", "allowed"),
    [
        ({"id": "7", "n": 1, "rows": [1.5, None], "new": 0}, True),
        ({"id": "7", "n": 1, "rows": [1.5000001, None]}, True),
        ({"id": "7", "n": 1, "rows": [1.5001, None]}, False),
        ({"id": "7", "n": 1, "rows": [1.5, 0.0]}, False),
        ({"id": "7", "n": 1, "rows": [1.5, None, 2.0]}, False),
        ({"id": 7, "n": 1, "rows": [1.5, None]}, False),
        ({"id": "7", "n": True, "rows": [1.5, None]}, False),
        ({"id": "7", "rows": [1.5, None]}, False),
    ],
)
def test_only_new_keys_and_rounding_are_no_difference(now, allowed):
    assert (not list(differences({"id": "7", "n": 1, "rows": [1.5, None]}, now))) == allowed
