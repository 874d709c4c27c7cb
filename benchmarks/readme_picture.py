"""Draw docs/hops.png, the picture in the README."""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import hopset

PICTURE = Path(__file__).parents[1] / "docs" / "hops.png"


def main() -> None:
    h = hopset.build(hopset.generators.road_like(10_000))
    figure = Figure(figsize=(10, 4.6), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(5, 6))
    hopset.plots.path(h, 1919, 8686, hops=12, ax=left)
    hopset.plots.stretch(h, ax=right)
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png")
    # A palette takes a third of the bytes of full colour.
    Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
