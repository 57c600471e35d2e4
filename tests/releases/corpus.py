"""The cases, the releases' records of them, and what counts as a difference."""

import json
import math
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).parent
INPUTS, RECORDS = HERE / "inputs", HERE / "records"
FREE = "~"  # stands for a value that must be there, and may change
DIGITS = 8  # of a recorded number
_TOLERANCE = 1e-6
_NOISE = 1e-7  # left by rounding in a number that should be 0


def version(release):
    return tuple(map(int, release.split(".")))


@dataclass(frozen=True)
class Case:
    command: str
    about: str = ""
    since: str = "0.1.0"
    estimates: bool = False
    # Each maps a release, whose record of this case does not bind, to the reason.
    corrected: dict[str, str] = field(default_factory=dict)
    broken: dict[str, str] = field(default_factory=dict)
    superseded: dict[str, str] = field(default_factory=dict)

    @property
    def excused(self):
        return self.corrected | self.broken | self.superseded

    def exists_in(self, release):
        return version(self.since) <= version(release)


def load_cases():
    groups = tomllib.loads((HERE / "cases.toml").read_text(encoding="utf-8"))["cases"]
    return [Case(command, **group) for group in groups for command in group.pop("commands")]


def load_records():
    """Each release's record, the oldest first."""
    paths = sorted(RECORDS.glob("*.json"), key=lambda path: version(path.stem))
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def own_results(records, command):
    """By release, but for those whose record only points to an earlier one, as "as 0.1.0"."""
    results = {release: record["results"].get(command) for release, record in records.items()}
    return {release: result for release, result in results.items() if isinstance(result, dict)}


def differences(then, now, path=""):
    """What a script could miss in `now`, which may have more keys than `then`."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from differences(value, now[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list):
        if len(then) != len(now):
            yield f"{path} had {len(then)} entries, and has {len(now)}"
            return
        for position, (old, new) in enumerate(zip(then, now, strict=True)):
            yield from differences(old, new, f"{path}/{position}")
    elif not _same_value(then, now):
        yield f"{path} was {then!r}, and is {now!r}"


def is_number(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def _same_value(then, now):
    if isinstance(then, float) and is_number(now):
        return math.isclose(then, now, rel_tol=_TOLERANCE, abs_tol=_NOISE)
    return type(then) is type(now) and then == now
