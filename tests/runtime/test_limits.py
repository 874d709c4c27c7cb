"""Limits of memory and cores, on mock /proc and cgroup folders."""

import os
import resource

import pytest

from hopset.errors import TooLargeError
from hopset.runtime import cgroups, memory
from hopset.runtime.memory import limiting_groups, memory_limit, require_memory, sharing_memory
from hopset.runtime.threads import run_each, thread_count

GB = 10**9
MACHINE, CORES = 64 * GB, 16
V1_UNLIMITED = 9223372036854771712
V2 = "30 23 0:26 {top} {root}/fs rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
V1 = (
    "32 23 0:29 / {root}/fs rw - tmpfs tmpfs rw,mode=755\n"
    "33 32 0:30 {top} {root}/fs/cpuset rw - cgroup cgroup rw,cpuset\n"
    "34 32 0:31 {top} {root}/fs/cpu,cpuacct rw shared:9 master:2 - cgroup cgroup rw,cpu,cpuacct\n"
    "36 32 0:33 {top} {root}/fs/memory rw - cgroup cgroup rw,memory\n"
    "42 32 0:39 / {root}/fs/unified rw - cgroup2 cgroup2 rw\n"
)


def forget():
    cgroups.memory_limits.cache_clear()
    cgroups.cpu_quota.cache_clear()


@pytest.fixture
def enter(tmp_path, monkeypatch):
    """Puts the process in a mock group, on a machine of 64 GB and 16 cores with no ulimit."""
    root = tmp_path / "a space"
    monkeypatch.setattr(cgroups, "_PROCESS", root)
    monkeypatch.setattr(memory, "_machine_memory", lambda: MACHINE)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(CORES)), raising=False)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (-1, -1))

    def enter(mounts, group, files, top="/"):
        root.mkdir(exist_ok=True)
        version_1 = f"5:cpuset:/other\n4:memory:{group}\n2:cpu,cpuacct:{group}\n0::/\n"
        (root / "cgroup").write_text(version_1 if mounts == V1 else f"0::{group}\n")
        (root / "mountinfo").write_text(mounts.format(top=top, root=str(root).replace(" ", "\\040")))
        for name, content in files.items():
            path = root / "fs" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{content}\n")
        forget()

    forget()
    yield enter
    forget()


def v1_quota(group, quota, period=100_000):
    folder = f"cpu,cpuacct/{group}"
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": period}


def refusal():
    with pytest.raises(TooLargeError) as caught:
        require_memory("it", 100 * GB, "ask for less")
    return str(caught.value).removeprefix("it would take 100.0 GB, too much for ").split(";")[0]


@pytest.mark.parametrize("tightest", ["job/step:0/task", "job/step:0", "job", "."])
@pytest.mark.parametrize("mounts", [V1, V2], ids=["v1", "v2"])
def test_the_tightest_of_a_group_and_its_ancestors_counts(enter, mounts, tightest):
    files = {}
    for group, size in ({"job/step:0/task": 9, "job": 8, "job/sibling": 1} | {tightest: 3}).items():
        if mounts == V1:
            files |= {f"memory/{group}/memory.limit_in_bytes": size * GB} | v1_quota(group, size * 100_000)
        else:
            files |= {f"{group}/memory.max": size * GB, f"{group}/cpu.max": f"{size * 100_000} 100000"}
    enter(mounts, "/job/step:0/task", files)
    assert (memory_limit(), thread_count(None)) == (3 * GB, 3)


@pytest.mark.parametrize(("group", "size"), [("/docker/a\\x2db", 4), ("/docker/a\\x2db/inner", 2)])
def test_a_mount_may_be_rooted_at_the_container_s_group(enter, group, size):
    files = {"memory/memory.limit_in_bytes": 4 * GB, "memory/inner/memory.limit_in_bytes": 2 * GB}
    files |= v1_quota(".", 400_000) | v1_quota("inner", 200_000)
    files |= {"memory/docker/memory.limit_in_bytes": GB}  # The container's own child, of the same name.
    enter(V1, group, files, top="/docker/a\\134x2db")
    assert (memory_limit(), thread_count(None)) == (size * GB, size)


def test_a_namespace_shows_the_container_s_group_as_the_root(enter):
    enter(V2, "/", {"memory.max": 2 * GB, "cpu.max": "200000 100000"})
    assert (memory_limit(), thread_count(None)) == (2 * GB, 2)


@pytest.mark.parametrize(("group", "top"), [("/../other", "/"), ("/jobs", "/job")])
def test_a_mount_that_does_not_hold_the_process_does_not_count(enter, group, top):
    enter(V2, group, {"memory.max": GB, "cpu.max": "100000 100000"}, top=top)
    assert (memory_limit(), thread_count(None)) == (MACHINE, CORES)


def test_version_1_reports_the_limit_of_hidden_ancestors(enter):
    statistics = f"cache 0\nhierarchical_memory_limit {2 * GB}\nhierarchical_memsw_limit {3 * GB}"
    files = {"memory/memory.limit_in_bytes": V1_UNLIMITED, "memory/memory.stat": statistics}
    enter(V1, "/pod/a", files, top="/pod/a")
    assert memory_limit() == 2 * GB


def test_a_version_1_parent_may_leave_its_children_unlimited(enter):
    files = {"memory/a/memory.limit_in_bytes": GB, "memory/a/b/memory.limit_in_bytes": 2 * GB}
    enter(V1, "/a/b", files | {"memory/a/memory.use_hierarchy": 0, "memory/a/b/memory.use_hierarchy": 0})
    assert memory_limit() == 2 * GB


@pytest.mark.parametrize(
    ("mounts", "files"),
    [
        (V2, {"a/memory.max": "max", "a/cpu.max": "max 100000"}),
        (V2, {"a/memory.max": "", "a/cpu.max": "100000 0", "cpu.max": "many"}),
        (V2, {"a/memory.max": 2 * MACHINE, "a/cpu.max": "9900000 100000"}),
        (V1, {"memory/a/memory.limit_in_bytes": V1_UNLIMITED} | v1_quota("a", -1)),
        ("not a mount - cgroup2\n", {}),
    ],
)
def test_without_a_tighter_limit_the_machine_counts(enter, mounts, files):
    enter(mounts, "/a", files)
    assert (refusal(), thread_count(None)) == ("this machine's 64.0 GB of memory", CORES)


@pytest.mark.usefixtures("enter")
def test_a_system_without_proc_has_no_groups():
    assert (memory_limit(), thread_count(None)) == (MACHINE, CORES)


@pytest.mark.parametrize(("quota", "threads"), [("1000 100000", 1), ("110000 100000", 2), ("30000 10000", 3)])
def test_a_quota_is_rounded_up_and_yields_to_the_user(enter, quota, threads):
    enter(V2, "/a", {"a/cpu.max": quota})
    assert (thread_count(None), thread_count(7)) == (threads, 7)


def test_the_files_are_read_once(enter, tmp_path):
    enter(V2, "/a", {"a/cpu.max": "200000 100000", "a/memory.max": GB})
    assert (memory_limit(), thread_count(None)) == (GB, 2)
    (tmp_path / "a space").rename(tmp_path / "gone")
    assert (memory_limit(), thread_count(None)) == (GB, 2)


@pytest.mark.parametrize(
    ("job", "task", "share", "wording"),
    [
        ("max", "max", 16, "a rank's 16.0 GB, as 4 ranks share this machine's 64.0 GB of memory"),
        (24 * GB, 9 * GB, 8, "a rank's 8.0 GB, as 3 ranks share the 24.0 GB of memory that this job or"),
        (24 * GB, 6 * GB, 6, "the 6.0 GB of memory that this job or container may use"),
        ("max", 20 * GB, 16, "a rank's 16.0 GB, as 4 ranks share this machine's 64.0 GB of memory"),
    ],
)
def test_a_limit_is_divided_among_the_ranks_that_it_binds(enter, job, task, share, wording):
    groups_by_rank = []
    for group in "elsewhere", "job/0", "job/1", "job/2":
        enter(V2, f"/{group}", {"job/memory.max": job, f"{group}/memory.max": task})
        groups_by_rank.append(limiting_groups())
    alone = memory_limit()
    with sharing_memory(groups_by_rank):
        assert run_each(lambda _: memory_limit(), [0], threads=1) == [share * GB]
        assert refusal().startswith(wording)
    assert memory_limit() == alone


@pytest.mark.usefixtures("enter")
def test_ulimit_is_not_divided(monkeypatch):
    monkeypatch.setattr(resource, "getrlimit", lambda _: (5 * GB, -1))
    with sharing_memory([frozenset()] * 4):
        assert memory_limit() == 5 * GB
        assert refusal() == "the 5.0 GB of memory that ulimit -v allows this process"
