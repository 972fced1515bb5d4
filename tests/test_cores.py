"""The default number of threads, under the CPU quotas of mock cgroups."""

import os

import pytest

from relayflow import _cores
from relayflow._arguments import thread_count

V2 = "30 24 0:26 {root} {folder} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "33 32 0:30 {root} {folder} rw,relatime - cgroup cgroup rw,cpu,cpuacct"
CPUSET = "35 32 0:32 {root} {folder} rw,relatime - cgroup cgroup rw,cpuset"


def old(quota, level="."):
    return {f"{level}/cpu.cfs_quota_us": f"{quota}\n", f"{level}/cpu.cfs_period_us": "100000\n"}


CASES = {
    "version 2": (V2, "/", "0::/", {"cpu.max": "400000 100000\n"}, 4),
    "no quota": (V2, "/", "0::/a", {"a/cpu.max": "max 100000\n"}, 64),
    "a part of a core": (V2, "/", "0::/", {"cpu.max": "10000 100000"}, 1),
    "rounded up": (V2, "/", "0::/", {"cpu.max": "125000 50000"}, 3),
    "above the cores": (V2, "/", "0::/", {"cpu.max": "9000000 100000"}, 64),
    "a tighter parent": (V2, "/", "0::/a/b/c", {"a/cpu.max": "2 1", "a/b/c/cpu.max": "8 1"}, 2),
    "a tighter child": (V2, "/", "0::/a/b:c", {"a/cpu.max": "8 1", "a/b:c/cpu.max": "3 1"}, 3),
    "a sibling's quota": (V2, "/", "0::/a", {"b/cpu.max": "2 1"}, 64),
    "outside the namespace": (V2, "/", "0::/../a", {"cpu.max": "2 1"}, 64),
    "version 1": (V1, "/", "3:cpu,cpuacct:/a/b\n0::/", old(600000, "a") | old(-1, "a/b"), 6),
    "version 1 in a container": (V1, "/docker/x", "3:cpu,cpuacct:/docker/x", old(200000), 2),
    "another part is mounted": (V1, "/docker/y", "3:cpu,cpuacct:/docker/x", old(200000), 64),
    "another controller": (CPUSET, "/", "3:cpuset:/\n2:cpu:/", old(200000), 64),
    "nonsense": (V2, "/", "0::/", {"cpu.max": "1 0"}, 64),
    "unreadable": ("?", "/", "?", {}, 64),
}


@pytest.mark.parametrize("name", CASES)
def test_the_default_honours_the_quota(name, tmp_path, monkeypatch):
    mount, root, membership, files, expected = CASES[name]
    folder = tmp_path / "c group"
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    line = mount.format(root=root, folder=str(folder).replace(" ", r"\040"))
    (tmp_path / "mountinfo").write_text(f"22 1 8:1 / / rw - ext4 /dev/sda1 rw\n{line}\n")
    (tmp_path / "cgroup").write_text(f"{membership}\n")
    monkeypatch.setattr(_cores, "_PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert thread_count(None) == expected


def test_a_system_without_cgroups(tmp_path, monkeypatch):
    monkeypatch.setattr(_cores, "_PROCESS", tmp_path / "absent")
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    assert thread_count(None) == os.cpu_count()
