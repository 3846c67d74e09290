"""Implicit time steps of one length, which share one factorization.

The scheme is the two-stage, second-order, L-stable diagonally implicit Runge-Kutta method. Each stage solves
(storage + γ step loss) c = b. A row of cells exchanges solute only with the rows beside it, so the matrix is block
tridiagonal. Block elimination, compiled and free of the interpreter lock, solves it, unless the grid is large in
both directions. All that is compiled stands in this file, because Numba's cache watches no other.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import SolverError
from rbca_mc.solvers.compiler import entry_point, vectorized
from rbca_mc.solvers.section.fluxes import as_matrix

Stepper = Callable[[Array, int], tuple[Array, Array]]
"""From a field and a number of steps: the field after each step, and the mean rate at which solute left during it."""

WIDEST_BLOCK = 128  # cells; the work grows as its cube, and beyond this a sparse factorization is quicker
_GAMMA = 1 - math.sqrt(0.5)
_LEAP = (1 - _GAMMA) / _GAMMA


def stepper(storage: Array, loss: Array, sink: Array, step: float) -> Stepper:
    """`loss` is a stencil, as from `loss_stencil`. The blocks are rows, so they should be the grid's shorter side."""
    stencil = _GAMMA * step * loss
    stencil[1, 1] += storage
    rows, width = storage.shape
    if width > WIDEST_BLOCK:
        return partial(_sparse_steps, _sparse_solver(stencil), storage.ravel(), sink.ravel())
    inverses = np.empty((rows, width, width))
    _eliminate(stencil, inverses, np.zeros((width + 2, width + 2)), np.empty(width))

    def steps(field: Array, count: int) -> tuple[Array, Array]:
        fields, rates = np.empty((count + 1, rows, width)), np.zeros(count)
        fields[0] = field
        work = np.zeros((rows + 2, width + 2)), np.empty((rows, width)), np.empty(width)
        _block_steps(stencil, inverses, storage, sink, fields, rates, *work)
        return fields[1:], rates

    return steps


@entry_point
def _eliminate(stencil: Array, inverses: Array, passed: Array, pivot_row: Array) -> None:
    """For each row, the inverse of its block once the rows below are eliminated. `passed` has a border of zeros."""
    rows, width, _ = inverses.shape
    for row in range(rows):
        block, below, above = inverses[row], stencil[0], stencil[2]
        for i in range(width):
            left, middle, right = below[0, row, i], below[1, row, i], below[2, row, i]
            for k in range(width):
                block[i, k] = -(left * passed[i, k + 1] + middle * passed[i + 1, k + 1] + right * passed[i + 2, k + 1])
            for side in range(3):
                if 0 < i + side <= width:
                    block[i, i + side - 1] += stencil[1, side, row, i]
        _invert(block, pivot_row)
        for i in range(width):  # what this row passes on to the next: its inverse times its tie to that row
            for k in range(width):
                passed[i + 1, k + 1] = block[i, k] * above[1, row, k]
            for k in range(width - 1):
                passed[i + 1, k + 1] += block[i, k + 1] * above[0, row, k + 1]
            for k in range(width - 1):
                passed[i + 1, k + 2] += block[i, k] * above[2, row, k]


@vectorized
def _invert(block: Array, pivot_row: Array) -> None:
    """Gauss-Jordan elimination in place. The matrix's symmetric part is positive definite, so it needs no pivoting."""
    width = pivot_row.size
    for pivot in range(width):
        inverse = 1 / block[pivot, pivot]
        for k in range(width):
            pivot_row[k] = block[pivot, k] * inverse
        for i in range(width):
            factor = block[i, pivot]
            for k in range(width):
                block[i, k] -= factor * pivot_row[k]
            block[i, pivot] = -factor * inverse
        for k in range(width):
            block[pivot, k] = pivot_row[k]
        block[pivot, pivot] = inverse


@entry_point
def _block_steps(
    stencil: Array, inverses: Array, storage: Array, sink: Array, fields: Array, rates: Array,
    solved: Array, given: Array, line: Array,
) -> None:  # fmt: skip
    """Fill `fields` from its first. `solved` has a border of zeros."""
    rows, width = storage.shape
    for step in range(rates.size):
        for stage in range(2):
            for row in range(rows):
                for i in range(width):
                    start = fields[step, row, i]
                    given[row, i] = storage[row, i] * (start + stage * _LEAP * (solved[row + 1, i + 1] - start))
            _substitute(stencil, inverses, given, solved, line)
            rates[step] += (_GAMMA if stage else 1 - _GAMMA) * _keep(solved, sink, fields[step + 1])


@vectorized
def _substitute(stencil: Array, inverses: Array, given: Array, solved: Array, line: Array) -> None:
    """Up through the rows, each with what the row below sends it; then down, with what the row above does."""
    rows, width = given.shape
    for turn in range(2 * rows - 1):
        rising = turn < rows
        row, side = (turn, 0) if rising else (2 * rows - 2 - turn, 2)
        tie, beside, own = stencil[side], solved[row + side], 1.0 if rising else 0.0
        for i in range(width):
            sent = tie[0, row, i] * beside[i] + tie[1, row, i] * beside[i + 1] + tie[2, row, i] * beside[i + 2]
            line[i] = own * given[row, i] - sent
        for i in range(width):
            total = 0.0
            for k in range(width):
                total += inverses[row, i, k] * line[k]
            solved[row + 1, i + 1] = total if rising else solved[row + 1, i + 1] + total


@vectorized
def _keep(solved: Array, sink: Array, field: Array) -> float:
    """Copy the solution into `field`. Returns the rate at which it loses solute."""
    rate = 0.0
    for row in range(field.shape[0]):
        for i in range(field.shape[1]):
            field[row, i] = solved[row + 1, i + 1]
            rate += sink[row, i] * solved[row + 1, i + 1]
    return rate


def _sparse_steps(
    solve: Callable[[Array], Array], storage: Array, sink: Array, start: Array, count: int
) -> tuple[Array, Array]:
    fields, rates, field = np.empty((count, start.size)), np.empty(count), start.ravel()
    for step in range(count):
        stage = solve(storage * field)
        fields[step] = field = solve(storage * (field + _LEAP * (stage - field)))
        rates[step] = (sink * ((1 - _GAMMA) * stage + _GAMMA * field)).sum()
    return fields.reshape(count, *start.shape), rates


def _sparse_solver(stencil: Array) -> Callable[[Array], Array]:
    """Factorizes the transpose, because SuperLU's transposed solve runs better on several threads at once."""
    from scipy.sparse.linalg import splu

    try:
        factors = splu(as_matrix(stencil).T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, panel_size=4, relax=1)
    except RuntimeError as error:
        raise SolverError(
            f"the section's transport cannot be solved ({error}). Check the inputs of this draw for extreme values."
        ) from None
    return partial(factors.solve, trans="T")
