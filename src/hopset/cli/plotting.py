"""What the commands do with `--plot`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import hopset
from hopset.cli import inputs
from hopset.errors import FileError
from hopset.runtime.progress import step

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _option(subject: str) -> object:
    return Option("--plot", metavar="FILE", help=f"Draw {subject} in a .png or .svg file.")


StretchPlot = Annotated[Path | None, _option("stretch against hops")]
TrafficPlot = Annotated[Path | None, _option("stretch and table sizes")]
CostPlot = Annotated[Path | None, _option("the costs by phase")]
LevelsPlot = Annotated[Path | None, _option("a map of the levels")]
PathPlot = Annotated[Path | None, _option("a map of the path")]


def check(plot: Path | None, source: Path | None = None, output: Path | None = None) -> None:
    """Find out before the work, not after it, that its picture cannot be made."""
    if plot is None:
        return
    from hopset.plots.figures import figure_class, picture_format

    picture_format(plot)
    inputs.check_output(plot, source)
    if output and output.resolve() == plot.resolve():
        raise FileError(f"--plot and -o both name {plot}; choose another name for one")
    figure_class()


def check_map(plot: Path | None, graph: "hopset.Graph") -> None:
    """The same for a map, as soon as the graph is read."""
    if plot is not None:
        from hopset.plots.basemap import coordinates_of

        coordinates_of(graph)


def draw(plot: Path | None, make: Callable[[], "Figure"]) -> None:
    if plot is not None:
        with step("Drawing"):
            hopset.plots.save(make(), plot)
