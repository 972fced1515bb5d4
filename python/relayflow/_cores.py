"""How many cores this process can keep busy."""

import contextlib
import functools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    """Those that it may run on, or fewer under the CPU quota of a container or a batch job."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, _quota(_PROCESS)))


# Reading it takes longer than a small call of `rate` does.
@functools.cache
def _quota(process: Path) -> float:
    """In cores: the tightest of its cgroup's and of every cgroup's above."""
    try:
        return min(map(_quota_of, _cgroups(process)), default=math.inf)
    except (OSError, ValueError):
        return math.inf


def _cgroups(process: Path) -> Iterator[Path]:
    # Version 2 has one hierarchy, which lists no controller.
    kinds, own = {"": "cgroup2", "cpu": "cgroup"}, {}
    for line in os.fsdecode((process / "cgroup").read_bytes()).splitlines():
        _, controllers, path = line.split(":", 2)
        for controller in kinds.keys() & controllers.split(","):
            own[kinds[controller]] = PurePosixPath(path)
    for line in os.fsdecode((process / "mountinfo").read_bytes()).splitlines():
        mount, _, system = line.partition(" - ")
        kind, *_, options = system.split(" ")
        if kind in own and (kind == "cgroup2" or "cpu" in options.split(",")):
            # A container may mount only its own part of the hierarchy, from `root` down.
            root, folder = map(_unescaped, mount.split(" ")[3:5])
            if own[kind].is_relative_to(root) and ".." not in own[kind].parts:
                inner = own[kind].relative_to(root)
                yield from (Path(folder, level) for level in (inner, *inner.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _quota_of(cgroup: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError):
            words = " ".join((cgroup / name).read_text() for name in names).split()
            # No quota is "max" in version 2 and -1 in version 1.
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                return quota / period
    return math.inf
