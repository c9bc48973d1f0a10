"""Multifrontal LU on the tree of a nested dissection.

Each group of unknowns is eliminated in a dense front by BLAS, with pivoting inside the group only, so the structure is
found once. On these matrices that is several times faster than SuperLU in 2D, and far more so in 3D.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from geoasia_py._compiled import allocating_kernel, formula, kernel
from geoasia_py._constants import Floats, Ints


class Tree(NamedTuple):
    """Unknowns are numbered in the order of elimination, and children come before their parent."""

    first: Ints  # [group + 1]: its own unknowns
    children: Ints  # [group]: how many
    first_rim: Ints  # [group + 1]
    rim: Ints  # the later unknowns that a group's front reaches
    first_entry: Ints  # [group + 1]
    entries: Ints  # the matrix's entries by the group that takes them
    slots: Ints  # and their places in its front
    first_factor: Ints  # [group + 1]


@allocating_kernel
def _rims(first: Ints, children: Ints, starts: Ints, columns: Ints) -> tuple[Ints, Ints]:
    rim, first_rim = np.empty(4 * first[-1] + 16, np.int64), np.zeros(len(first), np.int64)
    seen, waiting, depth, count = np.full(first[-1], -1), np.empty(len(first), np.int64), 0, 0
    for group in range(len(children)):
        if len(rim) < count + first[-1]:
            rim = np.concatenate((rim, rim))
        for source in range(children[group] + 1):
            child = waiting[max(depth - source, 0)]
            listed = (
                rim[first_rim[child] : first_rim[child + 1]]
                if source
                else columns[starts[first[group]] : starts[first[group + 1]]]
            )
            for unknown in listed:
                if unknown >= first[group + 1] and seen[unknown] != group:
                    seen[unknown], rim[count], count = group, unknown, count + 1
        depth -= children[group]
        waiting[depth], first_rim[group + 1], depth = group, count, depth + 1
    return first_rim, rim[:count]


@formula
def number_front(tree: Tree, group: int, place: Ints) -> tuple[int, int]:
    """Note each unknown's place in a group's front. Returns how many are its own, and how many in all."""
    own, rim = tree.first[group + 1] - tree.first[group], tree.rim[tree.first_rim[group] : tree.first_rim[group + 1]]
    for i in range(own):
        place[tree.first[group] + i] = i
    for i in range(len(rim)):
        place[rim[i]] = own + i
    return own, own + len(rim)


@kernel
def _find_slots(tree: Tree, rows: Ints, columns: Ints, place: Ints) -> None:
    for group in range(len(tree.children)):
        _, size = number_front(tree, group, place)
        for k in range(tree.first_entry[group], tree.first_entry[group + 1]):
            tree.slots[k] = place[rows[tree.entries[k]]] * size + place[columns[tree.entries[k]]]


def analyse(graph: csr_array, order: Ints, sizes: Ints, children: Ints) -> Tree:
    rank, first, ordered = np.argsort(order), np.r_[0, np.cumsum(sizes)], graph[order]
    first_rim, rim = _rims(first, children, ordered.indptr.astype(int), rank[ordered.indices])
    rim = rim[np.lexsort((rim, np.repeat(np.arange(len(sizes)), np.diff(first_rim))))]
    rows, columns = np.repeat(rank, np.diff(graph.indptr)), rank[graph.indices]
    taker = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[np.minimum(rows, columns)]
    first_entry = np.r_[0, np.cumsum(np.bincount(taker, minlength=len(sizes)))]
    first_factor = np.r_[0, np.cumsum(sizes * (sizes + 2 * np.diff(first_rim)))]
    tree = Tree(first, children, first_rim, rim, first_entry, np.argsort(taker, kind="stable"), rows * 0, first_factor)
    _find_slots(tree, rows, columns, np.empty(len(order), int))
    return tree


@allocating_kernel
def blocks(tree: Tree, group: int, factors: Floats) -> tuple[Floats, Floats, Floats]:
    """The inverse of A11, then A21, then the inverse times A12."""
    own, rim = tree.first[group + 1] - tree.first[group], tree.first_rim[group + 1] - tree.first_rim[group]
    lower = tree.first_factor[group] + own * own
    upper = lower + own * rim
    inverse = factors[tree.first_factor[group] : lower].reshape(own, own)
    return inverse, factors[lower:upper].reshape(rim, own), factors[upper : upper + own * rim].reshape(own, rim)


@formula
def copy_block(front: Floats, row: int, column: int, out: Floats) -> None:
    for i in range(out.shape[0]):
        source, target = front[row + i, column:], out[i]
        for j in range(out.shape[1]):
            target[j] = source[j]


@allocating_kernel
def factorise(tree: Tree, data: Floats, factors: Floats) -> None:
    place, waiting = np.empty(tree.first[-1], np.int64), [(0, np.empty((0, 0)))]
    for group in range(len(tree.children)):
        own, size = number_front(tree, group, place)
        flat = np.zeros(size * size)
        front = flat.reshape(size, size)
        for k in range(tree.first_entry[group], tree.first_entry[group + 1]):
            flat[tree.slots[k]] = data[tree.entries[k]]
        for _ in range(tree.children[group]):
            child, update = waiting.pop()
            places = place[tree.rim[tree.first_rim[child] : tree.first_rim[child + 1]]]
            for i in range(len(places)):
                target, source = front[places[i]], update[i]
                for j in range(len(places)):
                    target[np.uint64(places[j])] += source[j]
        (inverse, lower, upper), update = blocks(tree, group, factors), np.zeros((size - own, size - own))
        if own:
            copy_block(front, 0, 0, inverse)
            copy_block(np.asarray(np.linalg.inv(inverse), np.float64), 0, 0, inverse)
        if 0 < own < size:
            right = np.empty_like(upper)
            copy_block(front, own, 0, lower)
            copy_block(front, 0, own, right)
            np.dot(lower, np.dot(inverse, right, upper), update)
        for i in range(size - own):
            target, source = update[i], front[own + i, own:]
            for j in range(size - own):
                target[j] = source[j] - target[j]
        waiting.append((group, update))


@formula
def row_times(factors: Floats, start: int, values: Floats, count: int) -> float:
    row, total = factors[start : start + count], 0.0
    for j in range(count):
        total += row[j] * values[j]
    return total


@kernel
def substitute(tree: Tree, factors: Floats, x: Floats, work: Floats) -> None:
    """Turn a right-hand side into the solution."""
    for group in range(len(tree.children)):
        start, own = tree.first_factor[group], x[tree.first[group] : tree.first[group + 1]]
        for i in range(len(own)):
            work[i] = own[i]
        for i in range(len(own)):
            own[i] = row_times(factors, start + i * len(own), work, len(own))
        for i, unknown in enumerate(tree.rim[tree.first_rim[group] : tree.first_rim[group + 1]]):
            x[unknown] -= row_times(factors, start + (len(own) + i) * len(own), own, len(own))
    for group in range(len(tree.children) - 1, -1, -1):
        rim, own = (
            tree.rim[tree.first_rim[group] : tree.first_rim[group + 1]],
            x[tree.first[group] : tree.first[group + 1]],
        )
        start = tree.first_factor[group + 1] - len(own) * len(rim)
        for i in range(len(rim)):
            work[i] = x[rim[i]]
        for i in range(len(own)):
            own[i] -= row_times(factors, start + i * len(rim), work, len(rim))
