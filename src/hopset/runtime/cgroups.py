"""Read the limits that Linux control groups put on this process: those of containers, Slurm and systemd.

A limit binds its group and every group below, so the process's own group and all its ancestors count. The
formats are in the kernel's Documentation/admin-guide/cgroup-v2.rst and cgroup-v1/. What is missing or
malformed is no limit. The files are read once.
"""

import functools
import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

_PROCESS = Path("/proc/self")
_UNIFIED = ""
"""Version 2 has one hierarchy, for which /proc/self/cgroup names no controller."""

GroupId = tuple[int, int]
"""The device and inode of a group's folder. Unlike its path, they are the same inside every container."""


class GroupMemory(NamedTuple):
    group: GroupId
    limit: int
    """In bytes, for all the processes in the group together."""


class _Mount(NamedTuple):
    controllers: list[str]
    top_group: PurePosixPath
    folder: Path


@functools.cache
def memory_limits() -> tuple[GroupMemory, ...]:
    """The limit of each group that holds this process and has one."""
    limits = [(folder, _positive(_text(folder / "memory.max"))) for folder in _folders(_UNIFIED)]
    for folders in _lineages("memory"):
        limits += _version_1_memory_limits(folders)
    found = []
    for folder, limit in limits:
        if limit is not None:
            with suppress(OSError):
                status = folder.stat()
                found.append(GroupMemory((status.st_dev, status.st_ino), limit))
    return tuple(found)


@functools.cache
def cpu_quota() -> int | None:
    """The cores' worth of time that the strictest group allows, rounded up, if any has a quota."""
    quotas = []
    for folder in _folders(_UNIFIED):
        quota, _, period = _text(folder / "cpu.max").partition(" ")
        quotas.append(_cores(quota, period))
    for folder in _folders("cpu"):
        quotas.append(_cores(_text(folder / "cpu.cfs_quota_us"), _text(folder / "cpu.cfs_period_us")))
    return min(filter(None, quotas), default=None)


def _cores(quota_text: str, period_text: str) -> int | None:
    quota, period = _positive(quota_text), _positive(period_text)
    return None if quota is None or period is None else math.ceil(quota / period)


def _version_1_memory_limits(folders: list[Path]) -> Iterator[tuple[Path, int | None]]:
    for folder in folders:
        if folder != folders[0] and _text(folder / "memory.use_hierarchy").strip() == "0":
            return  # Older kernels let a group leave its children unlimited.
        yield folder, _positive(_text(folder / "memory.limit_in_bytes"))
    # A container's mount hides the groups above it, but their least limit shows here.
    inherited = re.search(r"^hierarchical_memory_limit (\d+)", _text(folders[-1] / "memory.stat"), re.M)
    if inherited:
        yield folders[-1], _positive(inherited[1])


def _folders(controller: str) -> list[Path]:
    return [folder for folders in _lineages(controller) for folder in folders]


def _lineages(controller: str) -> Iterator[list[Path]]:
    """For each mount that shows this process's group: its folder, then its ancestors' up to the mount."""
    group = _own_group(controller)
    if group is None:
        return
    for mount in _mounts():
        if controller in mount.controllers and group.is_relative_to(mount.top_group):
            below = group.relative_to(mount.top_group)
            if ".." not in below.parts:  # A group outside the namespace is written as /../name.
                yield [mount.folder / path for path in (below, *below.parents)]


def _own_group(controller: str) -> PurePosixPath | None:
    """From lines such as `4:cpu,cpuacct:/slurm/job_7` and `0::/user.slice`."""
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(/.*)$", _text(_PROCESS / "cgroup"), re.M):
        if controller in controllers.split(","):
            return PurePosixPath(path)
    return None


def _mounts() -> Iterator[_Mount]:
    """From lines such as `36 32 0:33 /docker/ab /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory`."""
    line = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$"
    for top_group, folder, kind, options in re.findall(line, _text(_PROCESS / "mountinfo"), re.M):
        controllers = [_UNIFIED] if kind == "cgroup2" else options.split(",")
        yield _Mount(controllers, PurePosixPath(_unescaped(top_group)), Path(_unescaped(folder)))


def _unescaped(path: str) -> str:
    """mountinfo writes white space and backslashes in octal."""
    return re.sub(r"\\([0-7]{3})", lambda escape: chr(int(escape[1], 8)), path)


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def _positive(text: str) -> int | None:
    """None for `max` and -1, which mean no limit."""
    try:
        number = int(text)
    except ValueError:
        return None
    return number if number > 0 else None
