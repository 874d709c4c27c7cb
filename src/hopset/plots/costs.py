"""What a simulated run cost, by phase."""

from typing import TYPE_CHECKING, Any

from hopset.network.cost import Cost, Run
from hopset.plots.figures import BLUE, RED, chart, new_figure, wrong_kind
from hopset.pram.explorer import PramCost

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each panel's attribute, title and unit.
_NETWORK = (
    ("rounds", "{:,} rounds in all", "rounds"),
    ("peak_words", "Peak memory of {:,} words", "words held by the fullest vertex"),
)
_PRAM = (("depth", "Depth {:,} in all", "parallel steps"), ("work", "Work {:,} in all", "arcs examined"))


def cost(run: Run[Any, Any] | Cost | PramCost) -> "Figure":
    """Rounds and peak memory by phase, or in the PRAM depth and work. Takes a run or its `cost`."""
    total = run.cost if isinstance(run, Run) else run
    if not isinstance(total, Cost | PramCost):
        raise wrong_kind(total, "a simulated run, or its cost")
    phases = total.phases or {"all": total}
    figure = new_figure(10, 1.6 + 0.32 * len(phases))
    axes, panels = figure.subplots(1, 2, sharey=True), _NETWORK if isinstance(total, Cost) else _PRAM
    for ax, (name, title, unit), colour in zip(axes, panels, (BLUE, RED), strict=True):
        values = [getattr(each, name) for each in phases.values()]
        bars = ax.barh(list(phases), values, color=colour)
        ax.bar_label(bars, [f"{value:,}" for value in values], padding=3, fontsize=9)
        chart(ax, title.format(getattr(total, name)), unit)
        ax.set_xlim(0, 1.25 * max(*values, 1))
        ax.locator_params(axis="x", nbins=4, integer=True)
        ax.xaxis.set_major_formatter("{x:,.0f}")
    axes[0].invert_yaxis()
    return figure
