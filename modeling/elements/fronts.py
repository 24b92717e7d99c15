"""Solving the elements' equations by nested dissection, in dense blocks (the multifrontal method).

The elements are halved again and again, which gives a tree. At each of its branches, a "front" holds the equations of
the nodes that are left over from its two halves. Those that belong to no element outside it are eliminated, and the
rest are passed up. All the arithmetic is then in products of dense matrices, which are several times as fast as a
general sparse solver. The matrix is symmetric.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.compiled import compiled


class Tree(NamedTuple):
    """The fronts, each after its two halves. The nodes are numbered in the order of their elimination."""

    element: Ints  # of a front that is one element; -1 for the others
    first: Ints  # front n eliminates the nodes from first[n] up to first[n + 1]
    parent: Ints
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


class Terms(NamedTuple):
    """The elements' matrices, as sums of blocks that each couple one component of the motion to another."""

    blocks: Any  # elements × terms × nodes × nodes
    row: Ints  # of each term: the component of the force
    column: Ints  # and of the motion. A term between two components also stands for its transpose.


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
    waiting: list[int] = []
    for front, own in enumerate(element):
        halves = [] if own >= 0 else [waiting.pop(), waiting.pop()]
        held = np.unique(nodes[own] if own >= 0 else np.concatenate([passed[half] for half in halves]))
        if own >= 0:
            own_place[own] = np.searchsorted(held, nodes[own])
        for half in halves:
            place[half] = np.searchsorted(held, passed[half])
        passed.append(held[first[front + 1] - first[front] :])
        waiting.append(front)
    start = np.cumsum([0, *map(len, passed)])
    return Tree(element, first, parent, start, np.concatenate(passed), np.concatenate(place), own_place, nodes)


@compiled
def _add_element(front: Any, terms: Terms, factors: Any, element: int, place: Ints, components: int) -> None:
    for term in range(terms.row.size):
        block = terms.blocks[element, term]
        factor = factors[element, term]
        row = terms.row[term]
        column = terms.column[term]
        for i in range(place.size):
            at = place[i] * components + row
            for j in range(place.size):
                value = factor * block[i, j]
                front[at, place[j] * components + column] += value
                if row != column:
                    front[place[j] * components + column, at] += value


@compiled
def _unknowns(nodes: Ints, components: int) -> Ints:
    found = np.empty(nodes.size * components, dtype=np.int64)
    for n in range(found.size):
        found[n] = nodes[n // components] * components + n % components
    return found


@compiled
def _add_half(front: Any, half: Any, place: Ints) -> None:
    for i in range(place.size):
        row = front[place[i]]
        for j in range(place.size):
            row[np.uint64(place[j])] += half[i, j]


@compiled
def _part(matrix: Any, top: int, bottom: int, left: int, right: int) -> Any:
    """A contiguous copy."""
    found = np.empty((bottom - top, right - left), dtype=matrix.dtype)
    for i in range(bottom - top):
        row = matrix[top + i, left:right]
        for j in range(row.size):
            found[i, j] = row[j]
    return found


@compiled
def _eliminate(front: Any, own: int) -> tuple[Any, Any, Any]:
    """For the front [[A, B], [Bᵀ, C]], where A has the size `own`: A⁻¹, A⁻¹B and C − BᵀA⁻¹B."""
    size = len(front)
    inverse = np.ascontiguousarray(np.linalg.inv(_part(front, 0, own, 0, own)).T)  # symmetric, and in Fortran's order
    coupling = _part(front, 0, own, own, size)
    response = inverse @ coupling
    rest = coupling.T @ response
    for i in range(size - own):
        row = front[own + i, own:]
        for j in range(row.size):
            rest[i, j] = row[j] - rest[i, j]
    return inverse, response, rest


@compiled
def solve(tree: Tree, terms: Terms, factors: Any, components: int, motion: Any, loaded: Bools, wanted: Bools) -> None:
    """Turn forces into displacements, in place.

    Args:
        factors: what each block is multiplied by: elements × terms.
        motion: (nodes × components) × loads.
        loaded: the fronts that `reaching` gives for the nodes with a force.
        wanted: the same for the nodes whose motion is wanted. That of other nodes is left meaningless.
    """
    nothing = np.zeros((0, 0), dtype=motion.dtype)
    responses = [nothing for _ in range(tree.element.size)]
    rests = [nothing for _ in range(0)]
    waiting = [0 for _ in range(0)]
    for n in range(tree.element.size):
        first = tree.first[n] * components
        last = tree.first[n + 1] * components
        passed = _unknowns(tree.passed[tree.start[n] : tree.start[n + 1]], components)
        size = last - first + passed.size
        front = np.zeros((size, size), dtype=motion.dtype)
        if tree.element[n] >= 0:
            _add_element(front, terms, factors, tree.element[n], tree.own_place[tree.element[n]], components)
        else:
            for _ in range(2):
                half = waiting.pop()
                _add_half(front, rests.pop(), _unknowns(tree.place[tree.start[half] : tree.start[half + 1]], components))
        inverse, response, rest = _eliminate(front, last - first)
        rests.append(rest)
        waiting.append(n)
        if wanted[n]:
            responses[n] = response
        if loaded[n]:
            handed_up = response.T @ motion[first:last]
            moved = inverse @ motion[first:last]
            for j in range(motion.shape[1]):
                for i in range(passed.size):
                    motion[passed[i], j] -= handed_up[i, j]
                for i in range(last - first):
                    motion[first + i, j] = moved[i, j]

    for n in range(tree.element.size - 1, -1, -1):
        if wanted[n]:
            passed = _unknowns(tree.passed[tree.start[n] : tree.start[n + 1]], components)
            around = np.empty((passed.size, motion.shape[1]), dtype=motion.dtype)
            for i in range(passed.size):
                for j in range(motion.shape[1]):
                    around[i, j] = motion[passed[i], j]
            change = responses[n] @ around
            for i in range(len(change)):
                for j in range(motion.shape[1]):
                    motion[tree.first[n] * components + i, j] -= change[i, j]
