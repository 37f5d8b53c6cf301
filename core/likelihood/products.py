"""Inner products of vectors, several at a time, so that each number that is loaded is used several times.

Those that take `Reals` work in the precision of their vectors, single or double.
"""

from core.runtime.arrays import Floats, Integers, Reals
from core.runtime.jit import subkernel, summing

BLOCK = 4
CHUNK = 1024  # rows: a block of this length stays in the fastest cache

Four = tuple[float, float, float, float]


@summing
def dot(one: Floats, other: Floats, count: int) -> float:
    total = 0.0
    for index in range(count):
        total += one[index] * other[index]
    return total


@summing
def weighed_square(values: Reals, weights: Reals) -> float:
    total = values.dtype.type(0)
    for row in range(len(values)):
        total += weights[row] * values[row] * values[row]
    return total


@subkernel
def cross(
    ours: Reals, matrix: Reals, rows: slice, columns: Integers, products: Floats, skew: int, steep: int
) -> None:
    """Add ours[i]·matrix[columns[j], rows] to products[i, j], in whole squares of BLOCK by BLOCK.

    In its first `steep` rows, what lies left of j = i + `skew` is not wanted.
    """
    last = len(columns) - 1
    for start in range(rows.start, rows.stop, CHUNK):
        part = slice(start, min(start + CHUNK, rows.stop))
        own = slice(start - rows.start, part.stop - rows.start)
        for j in range(0, len(columns), BLOCK):
            theirs = (
                matrix[columns[j]][part],
                matrix[columns[min(j + 1, last)]][part],
                matrix[columns[min(j + 2, last)]][part],
                matrix[columns[min(j + 3, last)]][part],
            )
            for i in range(0, len(ours), BLOCK):
                if j < i + skew and i + BLOCK <= steep:
                    continue
                block = ours[i][own], ours[i + 1][own], ours[i + 2][own], ours[i + 3][own]
                found = _sixteen_dots(block, theirs)
                for row in range(BLOCK):
                    for place in range(BLOCK):
                        products[i + row, j + place] += found[row][place]


@summing
def _sixteen_dots(ours: tuple[Reals, ...], theirs: tuple[Reals, ...]) -> tuple[Four, Four, Four, Four]:
    (a, b, c, d), (w, x, y, z) = ours, theirs
    aw = ax = ay = az = bw = bx = by = bz = cw = cx = cy = cz = dw = dx = dy = dz = a.dtype.type(0)
    for row in range(len(a)):
        p, q, r, s = w[row], x[row], y[row], z[row]
        aw, ax, ay, az = aw + a[row] * p, ax + a[row] * q, ay + a[row] * r, az + a[row] * s
        bw, bx, by, bz = bw + b[row] * p, bx + b[row] * q, by + b[row] * r, bz + b[row] * s
        cw, cx, cy, cz = cw + c[row] * p, cx + c[row] * q, cy + c[row] * r, cz + c[row] * s
        dw, dx, dy, dz = dw + d[row] * p, dx + d[row] * q, dy + d[row] * r, dz + d[row] * s
    return (aw, ax, ay, az), (bw, bx, by, bz), (cw, cx, cy, cz), (dw, dx, dy, dz)
