"""An output that cannot be written is found first: the input here is missing, and never looked for."""

import os
from pathlib import Path

import pytest

LINES = [
    "build missing.gr -o",
    "build missing.gr --plot",
    "distances missing.gr -s 1 -o",
    "export missing --format csv -o",
    "routing show missing -o",
    "simulate tree missing.gr -o",
    "verify missing --plot",
]


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("kept.png", "read-only"),
        ("link.png", "read-only"),
        ("/proc/new.png", ""),
        ("dangling.png", "No such file"),
        pytest.param("x" * 300 + ".png", "too long", id="long"),
    ],
)
def test_it_is_found_before_the_input_is_read(cli, line, name, cause):
    Path("kept.png").write_text("old")
    Path("kept.png").chmod(0o444)
    Path("link.png").symlink_to("kept.png")
    Path("dangling.png").symlink_to("none/new.png")
    status, out, err = cli(line, name)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"error: cannot write {name}: ")
    assert cause in err
    assert sorted(os.listdir()) == ["dangling.png", "kept.png", "link.png"]


def test_a_descriptor_that_is_open_for_reading(cli):
    Path("kept").write_text("old")
    with open("kept") as kept:
        assert "not open for writing" in cli(f"build missing.gr -o /dev/fd/{kept.fileno()}").err
