"""Nested dissection by coordinates: an order of elimination that keeps the factors sparse."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._compiled import formula, kernel
from geoasia_py._constants import Floats, Ints

LEAF, PANEL = 32, 768  # unknowns in the smallest part, and the most that are eliminated together


class Graph(NamedTuple):
    first: Ints
    neighbours: Ints


@formula
def cut(graph: Graph, along: Floats, side: Ints, members: Ints, kinds: Ints) -> int:
    """Halve the members along one axis: kinds 0 and 1 are the halves, and 2 parts them. Returns the count of 2."""
    middle = along[members[len(members) // 2]]
    middle += 1e-9 * (along[members[-1]] - along[members[0]])
    if along[members[-1]] <= middle:
        return len(side) + 1
    for i in members:
        side[i] = 1 if along[i] <= middle else -1
    low, high = 0, 0
    for i in members:
        kinds[i] = side[i] < 0
        for j in graph.neighbours[graph.first[i] : graph.first[i + 1]]:
            if side[j] == -side[i]:
                kinds[i], low, high = kinds[i] + 2, low + (side[i] > 0), high + (side[i] < 0)
                break
    for i in members:
        kinds[i], side[i] = 2 if kinds[i] == (2 if low <= high else 3) else kinds[i] % 2, 0
    return min(low, high)


@kernel
def split(graph: Graph, places: Floats, members: Ints, side: Ints, kinds: Ints, spare: Ints) -> tuple[int, int]:
    """Reorder members[axis], each sorted along its axis, into two halves and a separator. Returns the halves' sizes."""
    best, least = -1, len(side) + 1
    for axis in range(len(places)):
        count = cut(graph, places[axis], side, members[axis], kinds)
        if count < least:
            best, least = axis, count
    if best < 0:
        return 0, 0
    cut(graph, places[best], side, members[best], kinds)
    low = 0
    for axis in range(len(places)):
        count = 0
        for kind in range(3):
            for i in members[axis]:
                spare[count], count = i, count + (kinds[i] == kind)
            low = count if kind == 0 else low
        for k in range(count):
            members[axis, k] = spare[k]
    return low, members.shape[1] - least - low


def dissect(matrix: csr_array, places: Floats) -> tuple[Ints, Ints, Ints]:
    """The order of elimination, and each group's size and number of children. Unknowns with no place come last."""
    graph = Graph(matrix.indptr.astype(int), matrix.indices.astype(int))
    placed = np.flatnonzero(np.isfinite(places[:, 0]))
    along, (side, kinds, spare) = np.ascontiguousarray(places.T), np.zeros((3, len(places) + 1), int)
    groups: list[tuple[Ints, int]] = []

    def order(members: Ints) -> None:
        low, high = split(graph, along, members, side, kinds, spare) if members.shape[1] > LEAF else (0, 0)
        halves = [half.copy() for half in (members[:, :low], members[:, low : low + high]) if half.size]
        for half in halves:
            order(half)
        separator = members[0, low + high :]
        for first in range(0, max(len(separator), 1), PANEL):
            groups.append((separator[first : first + PANEL], 1 if first else len(halves)))

    order(np.ascontiguousarray(placed[np.argsort(along[:, placed], axis=1, kind="stable")]))
    groups.append((np.flatnonzero(np.isnan(places[:, 0])), 1))
    members, children = zip(*groups, strict=True)
    return np.concatenate(members), np.array([len(group) for group in members]), np.array(children)
