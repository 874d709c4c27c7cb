"""Stretch against hops, with and without the hopset."""

from typing import TYPE_CHECKING

import numpy as np

from hopset.graph.internal import search_steps
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.internal import threads_for
from hopset.hopsets.verify import SourceChoice, choose_sources, count_hops
from hopset.plots.figures import BLUE, GREY, canvas, chart, counted, wrong_kind
from hopset.runtime.threads import thread_count
from hopset.search.dijkstra import rounding_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Counting the hops to each of these costs one search; the worst stretch of each round would cost a pass over
# all the vertices in every round.
_STRETCHES = np.append(1 + 10 ** (np.arange(16, -49, -1) / 16), 1.0)
_MARKED = 1.1
_LINEAR_WITHIN = 0.001


def stretch(
    h: Hopset,
    sources: SourceChoice = 8,
    seed: int = 0,
    *,
    threads: int | None = None,
    ax: "Axes | None" = None,
) -> "Figure":
    """The worst stretch from some sources to any vertex, against the hops allowed, in G + H and in plain G.

    `sources` and `seed` are those of `Hopset.verify`. The excess over 1 is rounded up to one of 16 steps a
    decade, from 0.001 to 10. `ax` draws on axes of your own.
    """
    if not isinstance(h, Hopset):
        raise wrong_kind(h, "a Hopset")
    figure, ax = canvas(ax, 7, 4.5)
    graph = h.graph
    starts = choose_sources(graph, sources, seed)
    workers = thread_count(threads_for(h, threads), len(starts) * search_steps(graph))
    within = _STRETCHES * (1 + rounding_error(graph))
    counts = count_hops(graph, [h.augmented(), graph], starts, within, workers).rounds
    for hops, name, colour in zip(counts, ("with the hopset", "without"), (BLUE, GREY), strict=True):
        marked = int(hops[np.abs(_STRETCHES - _MARKED).argmin()])
        label = f"{name}: {counted(marked, 'hop')} to {_MARKED}"
        ax.plot(hops, _STRETCHES, drawstyle="steps-post", color=colour, linewidth=2, label=label)
        ax.scatter([marked], [_MARKED], color=colour, zorder=3)
    chart(ax, f"Worst stretch, measured from {counted(len(starts), 'source')}", "hops allowed", "stretch")
    _scale(ax, int(counts.max()))
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, frameon=False, columnspacing=1)
    return figure


def _scale(ax: "Axes", most_hops: int) -> None:
    """Logarithmic in the excess over 1, but linear near 1, so that exact distances have a place."""
    ax.set_yscale(
        "function",
        functions=(lambda y: np.arcsinh((y - 1) / _LINEAR_WITHIN), lambda y: 1 + _LINEAR_WITHIN * np.sinh(y)),
    )
    ax.set_ylim(1 - _LINEAR_WITHIN / 4, _STRETCHES[0])
    ax.set_yticks([1, 1.001, 1.01, 1.1, 1.5, 2, 10], ["exact", "1.001", "1.01", "1.1", "1.5", "2", "10"])
    ax.set_xlim(0, 1.05 * max(most_hops, 1))
    ax.locator_params(axis="x", integer=True)
