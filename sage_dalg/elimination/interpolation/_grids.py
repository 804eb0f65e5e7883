"""
The image of a relation modulo one prime, interpolated from its values on a grid.

A black box gives the coefficients in its ``inner`` monomials at points in its ``outer`` coordinates,
up to a common factor. The common denominator is found first, line by line. The numerators are then
interpolated one variable at a time, in Newton's form, which needs only the grid points whose indices
lie below a monomial that may occur. The cost is close to linear in the number of those.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import prod
from typing import Any, Protocol

import numpy as np

from ...base._errors import GaveUp, Unlucky
from .._backend import Polynomial, univariate
from .._draws import Draws, Reduction
from ._batches import Array, contract, inverse, modulo, monomials, negated, random_array
from ._gradings import independent_columns, restore

_LONGEST_LINE = 4096


class BlackBox(Protocol):
    bits: int
    outer: list[int]
    inner: Array

    def modulo(self, reduction: Reduction, draws: Draws) -> Callable[[Array], Array]: ...


class Axis:
    """``count`` nodes in a random arithmetic progression, and interpolation on them."""

    def __init__(self, count: int, prime: int, draws: Draws) -> None:
        self.prime, self.step = prime, draws.residue(prime)
        self.nodes = modulo(
            np.arange(count, dtype=np.uint64) * np.uint64(self.step) + np.uint64(draws.residue(prime)), prime
        )
        self._tables: dict[int, tuple[Array, Array]] = {}

    def tables(self, count: int) -> tuple[Array, Array]:
        """Return the matrices from values to Newton's coefficients, and from those to monomials."""
        if count not in self._tables:
            prime = self.prime
            differences = np.zeros((count, count + 1), dtype=np.uint64)
            basis = np.zeros((count + 1, count + 2), dtype=np.uint64)
            differences[0, 1] = basis[0, 1] = 1
            for k in range(1, count + 1):
                basis[k, 1:] = modulo(basis[k - 1, :-1] + basis[k - 1, 1:] * negated(self.nodes[k - 1], prime), prime)
                if k < count:
                    row = differences[k - 1, :-1] + negated(differences[k - 1, 1:], prime)
                    differences[k, 1:] = modulo(row * np.uint64(pow(k * self.step, -1, prime)), prime)
            self._tables[count] = np.ascontiguousarray(differences[:, 1:].T), basis[:, 1:]
        return self._tables[count]

    def transform(self, values: Array, axis: int, newton: bool) -> Array:
        """Apply one of the two :meth:`tables` along an axis."""
        count = values.shape[axis]
        moved = np.ascontiguousarray(np.moveaxis(values, axis, 0))
        table, flat = self.tables(count)[not newton][:count, :count], moved.reshape(count, -1)
        result, batch = np.zeros_like(flat), max(64, 32_768 // count)
        used = np.flatnonzero(flat.any(axis=0))
        for start in range(0, len(used), batch):
            columns = used[start : start + batch]
            result[:, columns] = contract("ij,ib->jb", table, np.ascontiguousarray(flat[:, columns]), self.prime)
        return np.moveaxis(result.reshape(moved.shape), 0, axis)

    def fractions(self, values: Array) -> list[tuple[Polynomial, Polynomial] | None]:
        """Return for each column the fraction of least degree with those values, if two of them are to spare."""
        ring, count = univariate(self.prime), len(values)
        modulus = ring(self.tables(count)[1][count].tolist())
        coefficients = self.transform(self.transform(values, 0, True), 0, False)
        return [_fraction(modulus, ring(column), ring) for column in coefficients.T.tolist()]


def _fraction(high: Polynomial, low: Polynomial, ring: Any) -> tuple[Polynomial, Polynomial] | None:
    high_factor, low_factor = ring([0]), ring([1])
    while low != 0:
        if high.degree() - low.degree() > 2:
            return low, low_factor
        quotient, remainder = high // low, high % low
        high, low, high_factor, low_factor = low, remainder, low_factor, high_factor - quotient * low_factor
    return None


@dataclass
class Shape:
    """
    The degrees of a relation in the outer coordinates of a black box.

    ``top`` and ``bottom`` bound the numerators and the denominator in each of the ``varied``
    coordinates, and ``total`` the numerators in them all. The ``scaled`` coordinates are held
    constant, since their exponents follow from the ``weights``. ``degrees`` has those of both kinds.
    ``cells`` marks the monomials that may occur, and the grid points that are needed.
    """

    varied: list[int]
    scaled: list[int]
    weights: Array
    top: list[int]
    bottom: list[int]
    total: int
    degrees: list[int]
    cells: Array = field(default=None, repr=False)

    def size(self) -> int:
        return prod(d + 1 for d in self.top)

    def all_cells(self) -> Array:
        degrees = sum(np.ix_(*(np.arange(d + 1) for d in self.top)), np.zeros((), dtype=np.int64))
        return np.asarray(degrees <= self.total)

    def narrow(self, support: Array) -> None:
        """Keep only the cells below those of ``support``, which are flat indices into an image."""
        cells = np.zeros(self.size(), dtype=bool)
        cells[support % self.size()] = True
        cells = cells.reshape([d + 1 for d in self.top])
        for axis in range(cells.ndim):
            cells = np.flip(np.logical_or.accumulate(np.flip(cells, axis), axis=axis), axis)
        self.cells = cells

    def exponents(self, box: BlackBox, support: Array) -> Array:
        """Return the exponents of all coordinates for flat indices into an image."""
        inner, *outer = np.unravel_index(support, [len(box.inner), *(d + 1 for d in self.top)])
        exponents = box.inner[inner]
        for coordinate, column in zip(self.varied, outer, strict=True):
            exponents[:, coordinate] = column
        restore(exponents, self.weights, self.scaled)
        return exponents


def degrees_on_line(
    box: BlackBox, directions: list[int], reduction: Reduction, draws: Draws, whole: bool = False
) -> tuple[int, int]:
    """
    Return the degrees of a numerator and the denominator on a random line along some coordinates.

    With ``whole``, the degree of each inner monomial counts towards its numerator.
    """
    prime, relation = reduction.prime, box.modulo(reduction, draws)
    axis = Axis(_LONGEST_LINE, prime, draws)
    points = random_array(draws, prime, len(box.outer), 1).repeat(_LONGEST_LINE, axis=1)
    points[directions] = modulo(points[directions] + random_array(draws, prime, len(directions), 1) * axis.nodes, prime)
    mixture, values, count = random_array(draws, prime, len(box.inner)), np.zeros(0, dtype=np.uint64), 16
    while count <= _LONGEST_LINE:
        vectors = relation(points[:, len(values) : count])
        if whole:
            inner = monomials(axis.nodes[None, len(values) : count], box.inner.sum(axis=1)[:, None], prime)
            vectors = modulo(vectors * inner, prime)
        values = np.append(values, contract("c,cb->b", mixture, vectors, prime))
        (fraction,) = axis.fractions(values[:, None])
        if fraction:
            return int(fraction[0].degree()), int(fraction[1].degree())
        count *= 2
    raise GaveUp(f"the degree is above {_LONGEST_LINE // 2}, which is too high for interpolation")


def measure(box: BlackBox, weights: Array, reduction: Reduction, draws: Draws) -> Shape:
    """Return the shape of the relation behind ``box``."""
    degrees = {i: degrees_on_line(box, [i], reduction, draws) for i in box.outer}
    rows, scaled = independent_columns(weights, sorted(box.outer, key=lambda i: -degrees[i][0]))
    # Lines along the last variable are the most numerous, so that is the one to have a low denominator.
    varied = sorted(set(box.outer) - set(scaled), key=lambda i: (degrees[i][1] / (1 + degrees[i][0]), i))
    top, bottom = ([degrees[i][k] for i in varied] for k in (0, 1))
    total = degrees_on_line(box, varied, reduction, draws)[0] if len(varied) > 1 else sum(top)
    return Shape(varied, scaled, weights[rows], top, bottom, total, [degrees[i][0] for i in box.outer])


class _Image:
    def __init__(self, box: BlackBox, shape: Shape, reduction: Reduction, draws: Draws) -> None:
        self.box, self.shape, self.draws, self.prime = box, shape, draws, reduction.prime
        self.relation = box.modulo(reduction, draws)
        self.axes = [Axis(a + b + 3, self.prime, draws) for a, b in zip(shape.top, shape.bottom, strict=True)]
        self.anchor = random_array(draws, self.prime, len(box.outer), 1)

    def _at(self, indices: Array) -> Array:
        """Return the black box at the grid points whose first indices are the rows of ``indices``."""
        points = self.anchor.repeat(indices.shape[1], axis=1)
        for k, (coordinate, axis) in enumerate(zip(self.shape.varied, self.axes, strict=True)):
            points[coordinate] = axis.nodes[indices[k] if k < len(indices) else 0]
        return self.relation(points)

    def _denominator(self) -> Array:
        """Return the values of the denominator on the whole grid, scaled to 1 at its first point."""
        prime, values = self.prime, np.ones((), dtype=np.uint64)
        mixture = random_array(self.draws, prime, len(self.box.inner))
        for axis, degree in zip(self.axes, self.shape.bottom, strict=True):
            ratios = np.ones((values.size, 1), dtype=np.uint64)
            if degree:
                indices = np.indices((*values.shape, len(axis.nodes))).reshape(values.ndim + 1, -1)
                lines = contract("c,cb->b", mixture, self._at(indices), prime).reshape(values.size, -1)
                fractions = axis.fractions(lines.T)
                if any(f is None or f[1].degree() != degree for f in fractions):
                    raise Unlucky("a denominator has too low a degree on a random line")
                nodes = axis.nodes[: degree + 1].tolist()
                ratios = np.array([[int(f[1](t)) for t in nodes] for f in fractions if f], dtype=np.uint64)
                ratios = modulo(ratios * inverse(ratios[:, 0], prime)[:, None], prime)
            values = modulo(values.reshape(-1, 1) * ratios, prime).reshape(*values.shape, degree + 1)
        for k, (axis, degree) in enumerate(zip(self.axes, self.shape.top, strict=True)):
            coefficients = np.moveaxis(axis.transform(axis.transform(values, k, True), k, False), k, 0)
            powers = monomials(axis.nodes[None, : degree + 1], np.arange(len(coefficients))[:, None], prime)
            values = np.moveaxis(contract("ij,i...->j...", powers, coefficients, prime), 0, k)
        return values

    def coefficients(self) -> Array:
        """Return the coefficients, by inner monomial and then by exponent of each varied coordinate."""
        cells = self.shape.all_cells() if self.shape.cells is None else self.shape.cells
        indices = np.argwhere(cells).T
        values = np.zeros((len(self.box.inner), cells.size), dtype=np.uint64)
        places = np.flatnonzero(cells)
        values[:, places] = modulo(self._at(indices) * self._denominator().ravel()[places], self.prime)
        values = values.reshape(-1, *cells.shape)
        for newton in (True, False):
            for k, axis in enumerate(self.axes, 1):
                values = axis.transform(values, k, newton)
                if newton:
                    values *= cells
        return np.ascontiguousarray(values).ravel()

    def check(self, exponents: Array, inner: Array, coefficients: Array) -> None:
        """Compare with the black box at a point off the grid."""
        point = random_array(self.draws, self.prime, len(self.box.outer), 1)
        terms = modulo(monomials(point, exponents[:, self.box.outer], self.prime)[:, 0] * coefficients, self.prime)
        ours = np.zeros(len(self.box.inner), dtype=np.uint64)
        np.add.at(ours, inner, terms)
        ours = modulo(ours, self.prime)
        if not ours[-1] or (modulo(self.relation(point)[:, 0] * ours[-1], self.prime) != ours).any():
            raise Unlucky("an interpolated relation fails at a further point")


def images(box: BlackBox, shape: Shape, jobs: list[tuple[Reduction, int]]) -> list[Any]:
    """Return the image for each prime and seed. This is what goes to other processes, so all of it pickles."""
    return [_image(box, shape, reduction, seed) for reduction, seed in jobs]


def _image(box: BlackBox, shape: Shape, reduction: Reduction, seed: int) -> tuple[Array, Array] | None:
    """
    Return the flat indices of the terms of the relation modulo a prime, and their coefficients.

    The last coefficient is 1. ``None`` tells of an unlucky prime or grid.
    """
    prime = reduction.prime
    try:
        work = _Image(box, shape, reduction, Draws(seed))
        dense = work.coefficients()
        support = np.flatnonzero(dense)
        if not len(support):
            return None
        exponents, coefficients = shape.exponents(box, support), dense[support]
        undo = inverse(work.anchor[shape.scaled, 0], prime)[:, None]
        coefficients = modulo(coefficients * monomials(undo, exponents[:, shape.scaled], prime)[:, 0], prime)
        coefficients = modulo(coefficients * inverse(coefficients[-1:], prime), prime)
        work.check(exponents, support // shape.size(), coefficients)
    except Unlucky:
        return None
    return support, coefficients.astype(np.uint32)
