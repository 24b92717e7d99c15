"""Solving many of the elements' systems at once, front by front (the multifrontal method).

The systems differ only in frequency and wavenumber, so each takes one lane of a vector, and one instruction serves them
all. The matrix is complex and symmetric. It is factorised as L Lᵀ, in single precision and without pivoting, which
complex frequencies make safe. A front holds a "panel", which is the columns of L for the nodes that it eliminates, and
a "rest", which is the matrix of the nodes that it passes up. Only lower triangles are used.
"""

import threading
from typing import Any, NamedTuple

import numpy as np
import scipy

from ...core.arrays import Bools, Ints
from ...core.compiled import compiled, inlined, inner, with_twin
from ...core.denormals import flush_denormals, restore_denormals
from ...core.lanes import aligned, splat
from .dissection import Tree
from .pairs import ENTRY, LANES, Pairs, Singles, less, load_pair, plus, product, repeated, store_pair

_TILE = 3
_kept = threading.local()


class Terms(NamedTuple):
    """The elements' matrices, as sums of blocks that each couple one component of the motion to another."""

    blocks: Pairs  # elements × terms × nodes × nodes
    row: Ints  # of each term: the component of the force
    column: Ints  # and of the motion. A term between two components also stands for its transpose.


class _Matrix(NamedTuple):
    """A view of entries in a flat array."""

    values: Singles
    start: int  # all three are counted in entries
    row: int  # from one row to the next
    column: int


@inlined
def _entry(matrix: _Matrix, row: int, column: int) -> int:
    return matrix.start + row * matrix.row + column * matrix.column


@inlined
def _get(matrix: _Matrix, row: int, column: int) -> Any:
    return load_pair(matrix.values, _entry(matrix, row, column))


@inlined
def _put(matrix: _Matrix, row: int, column: int, value: Any) -> None:
    store_pair(matrix.values, _entry(matrix, row, column), value)


@inlined
def _add(matrix: _Matrix, row: int, column: int, value: Any) -> None:
    _put(matrix, row, column, plus(_get(matrix, row, column), value))


@inlined
def _from(matrix: _Matrix, row: int, column: int) -> _Matrix:
    """The part that starts at this entry."""
    return _Matrix(matrix.values, _entry(matrix, row, column), matrix.row, matrix.column)


@inner
def _subtract_tile(c: _Matrix, a: _Matrix, b: _Matrix, rows: int, columns: int, count: int) -> None:
    """C −= A Bᵀ for up to 3 × 3 entries of C, which stay in registers. In a smaller tile, the last is done again."""
    i, j = min(1, rows - 1), min(1, columns - 1)
    m, n = min(2, rows - 1), min(2, columns - 1)
    c00, c01, c02 = _get(c, 0, 0), _get(c, 0, j), _get(c, 0, n)
    c10, c11, c12 = _get(c, i, 0), _get(c, i, j), _get(c, i, n)
    c20, c21, c22 = _get(c, m, 0), _get(c, m, j), _get(c, m, n)
    for p in range(count):
        b0, b1, b2 = _get(b, 0, p), _get(b, j, p), _get(b, n, p)
        value = _get(a, 0, p)
        c00, c01, c02 = less(c00, value, b0), less(c01, value, b1), less(c02, value, b2)
        value = _get(a, i, p)
        c10, c11, c12 = less(c10, value, b0), less(c11, value, b1), less(c12, value, b2)
        value = _get(a, m, p)
        c20, c21, c22 = less(c20, value, b0), less(c21, value, b1), less(c22, value, b2)
    for row, (first, second, third) in ((0, (c00, c01, c02)), (i, (c10, c11, c12)), (m, (c20, c21, c22))):
        _put(c, row, 0, first)
        _put(c, row, j, second)
        _put(c, row, n, third)


@inner
def _subtract(c: _Matrix, a: _Matrix, b: _Matrix, rows: int, columns: int, count: int, lower: bool) -> None:
    """C −= A Bᵀ, where A and B have `count` columns. With `lower`, only in the tiles of the lower triangle."""
    band = _TILE * max(2000 // (_TILE * count + 1), 1)  # so many rows of B stay in the processor's cache
    for first in range(0, columns, band):
        for i in range(first if lower else 0, rows, _TILE):
            for j in range(first, min(first + band, i + 1 if lower else columns), _TILE):
                _subtract_tile(_from(c, i, j), _from(a, i, 0), _from(b, j, 0), rows - i, columns - j, count)


@inlined
def _invert_root(matrix: _Matrix, row: int) -> None:
    """A diagonal entry of L is kept as its inverse."""
    at = _entry(matrix, row, row) * ENTRY
    for lane in range(at, at + LANES):
        root = 1 / np.sqrt(complex(np.float64(matrix.values[lane]), np.float64(matrix.values[lane + LANES])))
        matrix.values[lane] = root.real
        matrix.values[lane + LANES] = root.imag


@inner
def _substitute(x: _Matrix, triangle: _Matrix, rows: int, own: int, factorising: bool) -> None:
    """Solve X Lᵀ = X for the first `own` columns. In `factorising`, X is the panel, and L is its top, as it is made."""
    for i in range(0, rows, _TILE):
        for j in range(0, min(own, i + 1) if factorising else own, _TILE):
            _subtract_tile(_from(x, i, j), _from(x, i, 0), _from(triangle, j, 0), rows - i, own - j, j)
            for row in range(i, min(i + _TILE, rows)):
                for column in range(j, min(j + _TILE, own, row + 1 if factorising else own)):
                    value = _get(x, row, column)
                    for p in range(j, column):
                        value = less(value, _get(x, row, p), _get(triangle, column, p))
                    if factorising and row == column:
                        _put(x, row, column, value)
                        _invert_root(x, row)
                    else:
                        _put(x, row, column, product(value, _get(triangle, column, column)))


@inner
def _clear(panel: _Matrix, rest: _Matrix, own: int, passed: int) -> None:
    zero = (splat(0.0), splat(0.0))
    for i in range(own + passed):
        for j in range(own):
            _put(panel, i, j, zero)
        for j in range(min(i - own + _TILE, passed) if i >= own else 0):
            _put(rest, i - own, j, zero)


@inlined
def _add_to_front(panel: _Matrix, rest: _Matrix, own: int, row: int, column: int, value: Any) -> None:
    if column < own:
        _add(panel, row, column, value)
    else:
        _add(rest, row - own, column - own, value)


@inner
def _add_element(
    panel: _Matrix, rest: _Matrix, own: int, terms: Terms, factors: _Matrix, element: int, place: Ints, axes: int
) -> None:
    for term in range(terms.row.size):
        factor = _get(factors, element, term)
        for i in range(place.size):
            row = place[i] * axes + terms.row[term]
            for j in range(place.size):
                column = place[j] * axes + terms.column[term]
                if column <= row or terms.row[term] != terms.column[term]:
                    number = terms.blocks[element, term, i, j]
                    value = product(factor, repeated(number))
                    _add_to_front(panel, rest, own, max(row, column), min(row, column), value)


@inner
def _add_half(panel: _Matrix, rest: _Matrix, own: int, half: _Matrix, place: Ints, axes: int) -> None:
    for i in range(place.size * axes):
        row = place[i // axes] * axes + i % axes
        j = 0
        for node in range(i // axes + 1):
            for axis in range(min(axes, i + 1 - j)):
                _add_to_front(panel, rest, own, row, place[node] * axes + axis, _get(half, i, j))
                j += 1


@inner
def _copy_motion(tree: Tree, front: int, axes: int, motion: _Matrix, local: _Matrix, count: int, back: bool) -> None:
    """Between the motion, as unknowns × loads, and a front's own copy of its first `count`, as loads × unknowns."""
    own = tree.first[front + 1] - tree.first[front]
    for i in range(count):
        n = i // axes
        node = tree.first[front] + n if n < own else tree.passed[tree.start[front] + n - own]
        for j in range(motion.row):
            if back:
                _put(motion, node * axes + i % axes, j, _get(local, j, i))
            else:
                _put(local, j, i, _get(motion, node * axes + i % axes, j))


class _Room(NamedTuple):
    """Where each front's panel and rest lie, in entries."""

    panels: Singles
    panel_at: Ints
    rests: Singles
    rest_at: Ints
    local: Singles


@inner
def _upwards(
    tree: Tree, terms: Terms, factors: _Matrix, axes: int, motion: _Matrix, loaded: Bools, room: _Room
) -> None:
    """Factorise, and solve L y = forces."""
    loads = motion.row
    for n in range(tree.element.size):
        own = (tree.first[n + 1] - tree.first[n]) * axes
        passed = (tree.start[n + 1] - tree.start[n]) * axes
        panel = _Matrix(room.panels, room.panel_at[n], own, 1)
        below = _from(panel, own, 0)
        rest = _Matrix(room.rests, room.rest_at[n], passed, 1)
        _clear(panel, rest, own, passed)
        if tree.element[n] >= 0:
            _add_element(panel, rest, own, terms, factors, tree.element[n], tree.own_place[tree.element[n]], axes)
        else:
            for half in tree.halves[n]:
                place = tree.place[tree.start[half] : tree.start[half + 1]]
                _add_half(panel, rest, own, _Matrix(room.rests, room.rest_at[half], place.size * axes, 1), place, axes)
        _substitute(panel, panel, own + passed, own, True)
        _subtract(rest, below, below, passed, passed, own, True)
        if loaded[n]:
            local = _Matrix(room.local, 0, own + passed, 1)
            _copy_motion(tree, n, axes, motion, local, own + passed, False)
            _substitute(local, panel, loads, own, False)
            _subtract(_from(local, 0, own), local, below, loads, passed, own, False)
            _copy_motion(tree, n, axes, motion, local, own + passed, True)


@inner
def _downwards(tree: Tree, axes: int, motion: _Matrix, wanted: Bools, room: _Room) -> None:
    """Solve Lᵀ u = y."""
    loads = motion.row
    for n in range(tree.element.size - 1, -1, -1):
        if wanted[n]:
            own = (tree.first[n + 1] - tree.first[n]) * axes
            passed = (tree.start[n + 1] - tree.start[n]) * axes
            local = _Matrix(room.local, 0, own + passed, 1)
            _copy_motion(tree, n, axes, motion, local, own + passed, False)
            below_transposed = _Matrix(room.panels, room.panel_at[n] + own * own, 1, own)
            _subtract(local, _from(local, 0, own), below_transposed, loads, own, passed, False)
            # Lᵀ is a lower triangle too, if it is read from its last entry backwards.
            backwards = _Matrix(room.panels, room.panel_at[n] + own * own - 1, -1, -own)
            _substitute(_Matrix(room.local, own - 1, own + passed, -1), backwards, loads, own, False)
            _copy_motion(tree, n, axes, motion, local, own, True)


@compiled
def _sweeps(
    tree: Tree, terms: Terms, factors: _Matrix, axes: int, motion: _Matrix, loaded: Bools, wanted: Bools, room: _Room
) -> None:
    state = flush_denormals()
    _upwards(tree, terms, factors, axes, motion, loaded, room)
    _downwards(tree, axes, motion, wanted, room)
    restore_denormals(state)


def _scratch(name: str, entries: int) -> Singles:
    """With any content. A thread keeps it until it ends, since fresh memory costs a quarter of the time."""
    size = int(entries) * ENTRY
    if getattr(_kept, name, np.zeros(0)).size < size:
        setattr(_kept, name, None)  # so that the old and the new are not held together
        setattr(_kept, name, aligned(size))
    return np.asarray(getattr(_kept, name)[:size])


def _room(tree: Tree, axes: int, loads: int, wanted: Bools) -> _Room:
    """Panels that are not needed again share one place. So do the rests that are alike in depth and side."""
    own = np.diff(tree.first) * axes
    passed = np.diff(tree.start) * axes
    panel = own * (own + passed)
    shared = panel[~wanted].max(initial=0)
    panel_at = np.where(wanted, shared + np.cumsum(panel * wanted) - panel, 0)
    slot_sizes = np.zeros(tree.slot.max() + 1, dtype=np.int64)
    np.maximum.at(slot_sizes, tree.slot, passed**2)
    return _Room(
        panels=_scratch("panels", shared + panel[wanted].sum()),
        panel_at=panel_at,
        rests=_scratch("rests", slot_sizes.sum()),
        rest_at=(np.cumsum(slot_sizes) - slot_sizes)[tree.slot],
        local=_scratch("local", (own + passed).max() * loads),
    )


def _in_lanes(values: Pairs) -> Singles:
    """From systems on the last axis to real and imaginary lanes. Spare lanes repeat the systems."""
    filled = values[..., np.arange(LANES) % values.shape[-1]]
    return np.stack([filled.real, filled.imag], axis=-2).astype(np.float32)


@compiled
def _from_lanes(by_node: Singles, watched: Ints, found: Pairs) -> None:
    for n, axis, load_number in np.ndindex(found.shape[:3]):
        parts = by_node[watched[n], axis, load_number]
        for system in range(found.shape[3]):
            found[n, axis, load_number, system] = complex(parts[0, system], parts[1, system])


def plain_solve(tree: Tree, terms: Terms, factors: Pairs, at: Ints, forces: Pairs, watched: Ints) -> Pairs:
    """The twin of `solve`. It assembles each system as a sparse matrix, and gives it to SuperLU."""
    _, axes, loads, systems = forces.shape
    size = axes * (tree.nodes.max() + 1)
    rows = axes * tree.nodes[:, None, :, None] + terms.row[:, None, None]
    columns = axes * tree.nodes[:, None, None, :] + terms.column[:, None, None]
    index = tuple(part.ravel() for part in np.broadcast_arrays(rows, columns))
    halved = np.where(terms.row == terms.column, 0.5, 1.0)  # since the transpose is added
    motion = np.zeros((size // axes, axes, loads, systems), dtype=np.complex128)
    motion[at] = forces
    for n in range(systems):
        values = terms.blocks * (halved * factors[:, :, n])[:, :, None, None]
        half = scipy.sparse.csc_array((values.ravel(), index), shape=(size, size))
        factorised = scipy.sparse.linalg.splu((half + half.T).tocsc())
        motion[..., n] = factorised.solve(motion[..., n].reshape(size, loads)).reshape(-1, axes, loads)
    return motion[watched].astype(np.complex64)


@with_twin(plain_solve)
def solve(tree: Tree, terms: Terms, factors: Pairs, at: Ints, forces: Pairs, watched: Ints) -> Pairs:
    """The displacement of the nodes `watched`, as nodes × axes × loads × systems. There are at most `LANES` systems.

    Args:
        factors: what each block is multiplied by: elements × terms × systems.
        at: the nodes that carry forces.
        forces: those nodes × axes × loads × systems.
    """
    _, axes, loads, systems = forces.shape
    motion = _scratch("motion", tree.first[-1] * axes * loads)
    loaded = tree.reaching(at)
    wanted = tree.reaching(watched)
    by_node = motion.reshape(-1, axes, loads, 2, LANES)
    by_node[np.repeat(loaded | wanted, np.diff(tree.first))] = 0.0
    by_node[at] = _in_lanes(forces)
    scaling = _Matrix(_in_lanes(factors).ravel(), 0, terms.row.size, 1)
    room = _room(tree, axes, loads, wanted)
    _sweeps(tree, terms, scaling, axes, _Matrix(motion, 0, loads, 1), loaded, wanted, room)
    found = np.empty((watched.size, axes, loads, systems), dtype=np.complex64)
    _from_lanes(by_node, watched, found)
    return found
