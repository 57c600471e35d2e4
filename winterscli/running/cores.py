"""How many cores this process may use."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_QUOTA_FILES = (("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us"))  # versions 2 and 1


def available_cores() -> int:
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([seen or 1, *_quotas()]))


def _quotas() -> list[int]:
    """A container sees all of its host's cores, but may be given the time of a few."""
    groups = {Path()}
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            own = Path(line.rpartition(":")[2].lstrip("/"))
            groups |= {own, *own.parents}
    quotas = []
    for folder in (_CONTROL_GROUPS / root / group for root in ("", "cpu") for group in groups):
        for names in _QUOTA_FILES:
            with suppress(OSError, ValueError):
                words = " ".join((folder / name).read_text() for name in names).split()
                quota, period = map(int, words)
                quotas += [math.ceil(quota / period)] * (quota > 0)
    return quotas
