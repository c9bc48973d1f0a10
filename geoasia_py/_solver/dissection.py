"""Nested dissection by coordinates: an order of elimination that keeps the factors sparse."""

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._compiled import kernel
from geoasia_py._constants import Flags, Floats, Ints

LEAF = 24


@kernel
def mark_rim(first: Ints, neighbours: Ints, side: Ints, members: Ints, out: Flags) -> None:
    """Whether each member touches one on the other side; sides are 1 and -1."""
    for k, i in enumerate(members):
        out[k] = False
        for j in range(first[i], first[i + 1]):
            if side[neighbours[j]] == -side[i]:
                out[k] = True
                break


def dissect(graph: csr_array, places: Floats) -> Ints:
    """Each half comes before the unknowns that separate the halves. Unknowns with no place come last."""
    first, neighbours = graph.indptr.astype(int), graph.indices.astype(int)
    side = np.zeros(len(places), int)

    def cut(members: Ints, along: Floats) -> tuple[float, Flags, Flags]:
        middle = np.partition(along, len(along) // 2)[len(along) // 2]
        low, rim = along < middle + 1e-9 * (along.max() - along.min()), np.empty(len(members), bool)
        side[members] = np.where(low, 1, -1)
        mark_rim(first, neighbours, side, members, rim)
        side[members] = 0
        separator = min(rim & low, rim & ~low, key=np.count_nonzero)
        return np.inf if low.all() or not low.any() else int(np.count_nonzero(separator)), low, separator

    def order(members: Ints) -> list[Ints]:
        if len(members) <= LEAF:
            return [members]
        cost, low, separator = min((cut(members, along) for along in places[members].T), key=lambda found: found[0])
        if cost == np.inf:
            return [members]
        return [*order(members[low & ~separator]), *order(members[~low & ~separator]), members[separator]]

    placed = np.isfinite(places[:, 0])
    return np.concatenate([*order(np.flatnonzero(placed)), np.flatnonzero(~placed)])
