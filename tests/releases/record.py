"""Record what a release prints for the cases.

python tests/releases/record.py COMMIT    a new release
python tests/releases/record.py           every recorded release again, after adding a case
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from corpus import HERE, RECORDS, load_cases, load_records, own_results, version

_WIDTH = 140


def git(*arguments):
    command = ["git", *arguments]
    return subprocess.run(command, cwd=HERE.parents[1], check=True, stdout=subprocess.PIPE).stdout


def record(revision):
    """Unpack a commit, and have a process that imports its code write the record."""
    commit = git("rev-parse", "--verify", f"{revision}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as folder:
        git("archive", "--output", f"{folder}/code.zip", commit, "winterscli", "sample_data")
        shutil.unpack_archive(f"{folder}/code.zip", folder)
        subprocess.run(
            [sys.executable, "-c", f"import record; record.write({commit!r})"],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([folder, str(HERE)])},
            check=True,
        )


def write(commit):
    from observing import interface, observe

    import winterscli

    if not Path(winterscli.__file__).resolve().is_relative_to(Path.cwd().resolve()):
        sys.exit(f"{winterscli.__file__} was imported in place of the commit's code.")
    release, records = winterscli.__version__, load_records()
    if release in records and records[release]["commit"] != commit:
        sys.exit(f"{release} is recorded from another commit. Raise __version__ for a new release.")
    earlier = {name: one for name, one in records.items() if version(name) < version(release)}
    results = {}
    for case in load_cases():
        if case.exists_in(release):
            result = observe(case)
            before = own_results(earlier, case.command)
            same = [name for name in before if before[name] == result]
            results[case.command] = f"as {same[0]}" if same else result
    text = laid_out({"commit": commit, "interface": interface(), "results": results})
    (RECORDS / f"{release}.json").write_text(text + "\n", encoding="utf-8", newline="\n")
    print(f"Recorded {len(results)} cases of {release}.")


def laid_out(value, depth=0):
    """JSON in filled lines, on which each case and each long value starts afresh."""
    flat, indent = json.dumps(value, ensure_ascii=False), " " * (depth + 1)
    if len(flat) <= _WIDTH or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        parts = [f"{laid_out(key)}: {laid_out(one, depth + 1)}" for key, one in value.items()]
    else:
        parts = [laid_out(one, depth + 1) for one in value]
    lines = parts[:1]
    for part in parts[1:]:
        joined = f"{lines[-1]}, {part}"
        if depth > 1 and len(joined) <= _WIDTH and "\n" not in joined:
            lines[-1] = joined
        else:
            lines.append(part)
    return flat[0] + ("\n" + indent) * (depth < 3) + f",\n{indent}".join(lines) + flat[-1]


if __name__ == "__main__":
    for revision in sys.argv[1:] or [one["commit"] for one in load_records().values()]:
        record(revision)
