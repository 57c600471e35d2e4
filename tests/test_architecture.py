import ast

import pytest
from support import ROOT

PACKAGE = ROOT / "winterscli"
# From the top down.
ROOMS = [
    "cli",
    "output",
    "api",
    "monitoring",
    "stock",
    "analysis",
    "totals",
    "pipeline",
    "reading",
    "catalogue",
    "effects",
    "running",
    "methods",
    "engine",
]
STAGES = ["series", "layout", "sources", "meaning"]
NEVER = {"methods": {"periods", "series"}, "engine": {"periods", "series"}}
MODULES = sorted(
    path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.stem[0] != "_"
)


def imported_rooms(path, package="winterscli."):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (prefix + alias.name for alias in node.names):
                if name.startswith(package):
                    yield name.removeprefix(package).split(".")[0]


@pytest.mark.parametrize("room", [*ROOMS, "shared"])
def test_imports_run_one_way(room):
    def room_of(path):
        name = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        return name if name in ROOMS else "shared"

    above = set(ROOMS[: [*ROOMS, "shared"].index(room)]) | NEVER.get(room, set())
    paths = [path for path in MODULES if room_of(path) == room]
    assert paths
    assert [path for path in paths if above & set(imported_rooms(path))] == []


@pytest.mark.parametrize("stage", STAGES)
def test_no_stage_of_reading_knows_a_later_one(stage):
    later = set(STAGES[: STAGES.index(stage)])
    paths = list((PACKAGE / "reading" / stage).glob("*.py"))
    assert paths
    assert [p for p in paths if later & set(imported_rooms(p, "winterscli.reading."))] == []
