"""The rounds of exact-hopset over those of the direct method of an earlier commit.

Usage: python benchmarks/against_release.py [COMMIT [LOG2_N [K]]]

It should be at most 0.7 with the defaults. That commit sends each message, which takes half an hour.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from routing_rounds import measured

DIRECT = """
import hopset
g = hopset.generators.low_hop_diameter({})
print(hopset.congest.build_routing(g, {}, "direct").cost.rounds)
"""


def released_rounds(commit: str, n: int, k: int) -> int:
    repository = Path(__file__).parents[1]
    source = subprocess.check_output(["git", "archive", commit, "src"], cwd=repository)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=source, check=True)
        environment = os.environ | {"PYTHONPATH": str(Path(folder, "src"))}
        return int(subprocess.check_output([sys.executable, "-c", DIRECT.format(n, k)], env=environment))


def main(commit: str = "064c882", power: str = "18", k: str = "10") -> None:
    n = 2 ** int(power)
    ours = measured(n, 1, int(k), "exact-hopset", 0).rounds
    released = released_rounds(commit, n, int(k))
    print(f"exact-hopset: {ours:,} rounds; direct at {commit}: {released:,}; ratio {ours / released:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
