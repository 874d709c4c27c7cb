"""A bad cache is a miss. Each `start()` imports tiny kernels anew, as a new process would."""

import errno
import importlib.util
import os
import resource
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest
from numba.core import caching, compiler, dispatcher

from hopset.runtime import jit

SOURCE = """
from hopset.runtime.jit import kernel

@kernel
def double(x):
    return x + x

@kernel
def first_of(pair):
    return pair.first

def adding(amount):
    @kernel
    def add(x):
        return x + amount
    return add
"""

# The child stops just before its first file lands. The parent then compiles another signature, and lets the
# child finish just before its own code lands. With a shared index, the child's entry names the parent's code.
RACE = """
import os, tiny
replace = os.replace
stopped, resumed = os.pipe(), os.pipe()

def stop_once(draft, path):
    os.replace = replace
    os.write(stopped[1], b".")
    os.read(resumed[0], 1)
    replace(draft, path)

def let_the_child_finish(draft, path):
    if not str(path).endswith(".nbi"):
        os.write(resumed[1], b".")
        os.wait()
    replace(draft, path)

if os.fork() == 0:
    os.close(resumed[1])
    os.replace = stop_once
    tiny.double(1.5)
    os._exit(0)
os.close(stopped[1])
assert os.read(stopped[0], 1)
os.replace = let_the_child_finish
tiny.double(2)
"""


class Forward:
    class Pair(NamedTuple):
        first: int
        second: int


class Backward:
    class Pair(NamedTuple):
        second: int
        first: int


@pytest.fixture
def cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache" / "hopset"
    monkeypatch.setattr(jit, "cache_root", lambda: folder)
    return folder


@pytest.fixture
def start(tmp_path, cache, monkeypatch):
    (tmp_path / "tiny.py").write_text(SOURCE)

    def start():
        spec = importlib.util.spec_from_file_location("tiny", tmp_path / "tiny.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "tiny", module)
        spec.loader.exec_module(module)
        return module

    return start


def run(kernel, *values):
    """The answers, and how many of them came from the cache."""
    return [kernel(value) for value in values], len(kernel.stats.cache_hits)


def files(cache):
    return sorted(path for path in cache.rglob("*") if path.is_file())


def with_a_bit_flipped(data):
    """In the machine code, if there is any, where unpickling would notice nothing."""
    at = data.index(b"\x7fELF") + 70 if b"\x7fELF" in data else len(data) // 2
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: bytes(len(data)), with_a_bit_flipped],
    ids=["empty", "cut", "zeroed", "flipped"],
)
def test_a_damaged_file_is_a_miss_and_is_replaced(start, cache, damage):
    assert run(start().double, 2) == ([4], 0)
    assert files(cache)
    for path in files(cache):
        path.write_bytes(damage(path.read_bytes()))
        assert run(start().double, 2) == ([4], 0)
        assert run(start().double, 2) == ([4], 1)


def test_a_sound_file_of_another_signature_is_a_miss(start, cache):
    run(start().double, 2, 1.5)
    one, other = files(cache)[:2]
    contents = one.read_bytes(), other.read_bytes()
    one.write_bytes(contents[1])
    other.write_bytes(contents[0])
    assert run(start().double, 2, 1.5) == ([4, 3.0], 0)
    assert run(start().double, 2, 1.5) == ([4, 3.0], 2)


def test_a_limit_on_file_size_leaves_no_error_and_no_draft(start, cache):
    double = start().double
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        answer = double(2)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (answer, files(cache)) == (4, [])
    assert [run(start().double, 2), run(start().double, 2)] == [([4], 0), ([4], 1)]


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_disk_leaves_no_error_and_no_draft(start, cache, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    double = start().double
    monkeypatch.setattr(os, "replace", refuse)
    assert (double(2), files(cache)) == (4, [])


def test_a_folder_that_is_lost_after_the_start_is_no_error(start, cache):
    double = start().double
    double(2)
    shutil.rmtree(cache)
    cache.touch()  # A file in the folder's place stops even root.
    assert double(1.5) == 3.0
    assert start().double(2) == 4


def test_two_processes_cache_different_signatures_at_once(start, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    subprocess.run([sys.executable, "-c", RACE], cwd=tmp_path, env=environment, check=True, timeout=120)
    assert run(start().double, 1.5, 2) == ([3.0, 4], 2)


def test_tuples_of_one_name_are_cached_apart(start):
    pairs = Forward.Pair(1, 2), Backward.Pair(1, 2)
    assert [run(start().first_of, *pairs), run(start().first_of, *pairs)] == [([1, 2], 0), ([1, 2], 2)]


def test_closures_do_not_share_their_code(start):
    assert [start().adding(1)(1), start().adding(2)(1)] == [2, 3]


def test_another_version_of_numba_is_a_miss(start, monkeypatch):
    run(start().double, 2)
    monkeypatch.setattr("numba.__version__", "0.0.1")
    assert run(start().double, 2) == ([4], 0)


@pytest.mark.parametrize("method", ["_reduce", "_rebuild"])
def test_a_numba_that_stores_code_otherwise_only_loses_the_cache(start, monkeypatch, method):
    monkeypatch.delattr(compiler.CompileResult, method)
    assert [run(start().double, 2), run(start().double, 2)] == [([4], 0), ([4], 0)]


def test_a_numba_that_calls_its_cache_otherwise_only_loses_the_cache(start, monkeypatch):
    compile_as_released = dispatcher.Dispatcher.compile

    def compile_otherwise(self, signature):
        self._cache.new_method()
        assert self._cache.load_overload(signature, self.targetctx, new_argument=1) is None
        return compile_as_released(self, signature)

    monkeypatch.setattr(caching.NullCache, "new_method", lambda _: None, raising=False)
    monkeypatch.setattr(dispatcher.Dispatcher, "compile", compile_otherwise)
    assert start().double(2) == 4
