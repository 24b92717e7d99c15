"""The order in which the nodes are eliminated: nested dissection.

The elements are halved again and again, which gives a tree. At each of its branches, a "front" holds the nodes that are
left over from its two halves. Those that belong to no element outside it are eliminated, and the rest are passed up.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints


class Tree(NamedTuple):
    """The fronts, each after its two halves. The nodes are numbered in the order of their elimination."""

    element: Ints  # of a front that is one element; -1 for the others
    first: Ints  # front n eliminates the nodes from first[n] up to first[n + 1]
    parent: Ints
    halves: Ints  # fronts × 2
    slot: Ints  # fronts with the same number are never waiting for their parents at the same time
    start: Ints  # and passes up those in `passed`, from start[n] up to start[n + 1]
    passed: Ints
    place: Ints  # of each passed node within the parent's front
    own_place: Ints  # elements × nodes: of each within the element's front
    nodes: Ints  # elements × nodes

    def reaching(self, nodes: Ints) -> Bools:
        """The fronts that eliminate these nodes, and all above them."""
        marked = np.zeros(self.element.size, dtype=bool)
        fronts = np.unique(np.searchsorted(self.first, nodes, side="right") - 1)
        while fronts.size:
            marked[fronts] = True
            fronts = np.unique(self.parent[fronts])
            fronts = fronts[fronts >= 0]
        return marked


def _halves(members: Ints, corners: Ints, x: Floats, depth: Floats) -> tuple[Ints, Ints]:
    """Side by side or one above the other, whichever shares fewer corners."""
    best: tuple[float, Ints, Ints] | None = None
    for place in (x[members], depth[members]):
        middle = np.sort(place)[members.size // 2]
        before = place < middle if place.min() < middle else place <= middle
        if before.all():
            continue
        one = members[before]
        other = members[~before]
        shared = len(set(corners[one].ravel().tolist()) & set(corners[other].ravel().tolist()))
        cost = shared / min(one.size, other.size)
        if best is None or cost < best[0]:
            best = (cost, one, other)
    assert best is not None
    return best[1], best[2]


def dissect(nodes: Ints, corners: Ints, x: Floats, depth: Floats) -> Tree:
    """From each element's nodes, the numbers of its four corners, and the place of its centre."""
    element: list[int] = []
    parent: list[int] = []
    leaf_of = np.empty(len(nodes), dtype=np.int64)

    def add(members: Ints) -> int:
        halves = [add(half) for half in _halves(members, corners, x, depth)] if members.size > 1 else []
        for half in halves:
            parent[half] = len(element)
        if not halves:
            leaf_of[members] = len(element)
        element.append(-1 if halves else members[0])
        parent.append(-1)
        return len(element) - 1

    add(np.arange(len(nodes)))
    return _numbered(nodes, np.array(element), np.array(parent), leaf_of)


def _numbered(nodes: Ints, element: Ints, parent: Ints, leaf_of: Ints) -> Tree:
    """A node is eliminated by the lowest front that holds all its elements."""
    front_of = np.full(nodes.max() + 1, element.size)
    last_leaf = np.zeros_like(front_of)
    np.minimum.at(front_of, nodes, leaf_of[:, None])
    np.maximum.at(last_leaf, nodes, leaf_of[:, None])
    while (too_low := front_of < last_leaf).any():
        front_of[too_low] = parent[front_of[too_low]]
    nodes = np.argsort(np.argsort(front_of, kind="stable"))[nodes]
    first = np.append(0, np.cumsum(np.bincount(front_of, minlength=element.size)))

    passed: list[Ints] = []
    place: list[Ints] = [np.zeros(0, dtype=np.int64)] * element.size
    own_place = np.empty_like(nodes)
    halves = np.zeros((element.size, 2), dtype=np.int64)
    halves[element < 0] = np.argsort(parent[:-1], kind="stable").reshape(-1, 2)
    for front, own in enumerate(element):
        if own >= 0:
            held, own_place[own] = np.unique(nodes[own], return_inverse=True)
        else:
            held = np.union1d(*(passed[half] for half in halves[front]))
            for half in halves[front]:
                place[half] = np.searchsorted(held, passed[half])
        passed.append(held[first[front + 1] - first[front] :])
    slot = np.zeros_like(element)
    for front in np.flatnonzero(element < 0)[::-1]:
        slot[halves[front]] = slot[front] // 2 * 2 + np.array([2, 3])
    start = np.cumsum([0, *map(len, passed)])
    return Tree(
        element, first, parent, halves, slot, start, np.concatenate(passed), np.concatenate(place), own_place, nodes
    )
