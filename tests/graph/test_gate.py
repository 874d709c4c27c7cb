import numpy as np
import pytest

from hopset.graph.csr import csr_from_edges
from hopset.graph.gate import simplify
from hopset.runtime.threads import BRIEF


@pytest.mark.parametrize("threads", [BRIEF, 2, 3, 9])
@pytest.mark.parametrize(("n", "records"), [(0, 0), (1, 3), (4, 0), (9, 1), (3, 40), (60, 30), (60, 3000)])
def test_any_number_of_threads_merges_as_a_dictionary_does(n, records, threads):
    rng = np.random.default_rng(records)
    u, v = rng.integers(0, n, (2, records))
    weight = rng.integers(0, 4, records).astype(float)
    arcs, lightest = {}, {}
    for x, y, w in zip(u.tolist(), v.tolist(), weight.tolist(), strict=True):
        if x != y:
            arcs[x, y] = min(w, arcs.get((x, y), np.inf))
            lightest[x, y] = lightest[y, x] = min(w, lightest.get((x, y), np.inf))

    edges, cleanup = simplify(n, u, v, weight, threads)
    first, head, lengths = csr_from_edges(n, edges, threads)

    tails = np.repeat(np.arange(n), np.diff(first))
    assert list(zip(zip(tails, head, strict=True), lengths, strict=True)) == sorted(lightest.items())
    assert (cleanup.self_loops, cleanup.repeated) == ((u == v).sum(), (u != v).sum() - len(arcs))
    assert cleanup.one_way == sum((y, x) not in arcs for x, y in arcs)
    assert cleanup.unequal == sum(arcs.get((y, x), w) > w for (x, y), w in arcs.items())
