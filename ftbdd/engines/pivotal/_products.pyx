"""Multiplies two tables over two-valued indices, and sums out those that the result lacks.

This is a batch of matrix products whose axes lie anywhere in memory. Working tile by tile, in
the cache, saves the whole-table transpositions that a BLAS call would need.
"""

from libc.string cimport memset

from ftbdd.engines._wide cimport Wide, plus, times

cdef extern from *:
    """
    /* out[n][m] += x[k][m] y[k][n], for 8 values of m and COLUMNS values of n at a time. */
    #if defined(__GNUC__)
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
    #define BLOCKS(COLUMNS) \\
        for (int j = 0; j < n; j += COLUMNS) for (int i = 0; i < m; i += 8) { \\
            Four sums[COLUMNS][2]; \\
            for (int c = 0; c < 2 * COLUMNS; c++) \\
                sums[c / 2][c % 2] = ((Four*)(out + (j + c / 2) * m + i))[c % 2]; \\
            for (int l = 0; l < k; l++) for (int c = 0; c < 2 * COLUMNS; c++) \\
                sums[c / 2][c % 2] += ((const Four*)(x + i * k + 8 * l))[c % 2] * y[l * n + j + c / 2]; \\
            for (int c = 0; c < 2 * COLUMNS; c++) \\
                ((Four*)(out + (j + c / 2) * m + i))[c % 2] = sums[c / 2][c % 2]; \\
        }
    #else
    #define BLOCKS(COLUMNS) \\
        for (int j = 0; j < n; j++) for (int i = 0; i < m; i += 8) for (int l = 0; l < k; l++) \\
            for (int c = 0; c < 8; c++) out[j * m + i + c] += x[i * k + 8 * l + c] * y[l * n + j];
    #endif
    #define MATRIX_PRODUCT(NAME) \\
        static void NAME(const double* x, const double* y, double* out, int m, int n, int k) { \\
            if (n >= 4) { BLOCKS(4) } else if (n == 2) { BLOCKS(2) } else { BLOCKS(1) } \\
        }
    MATRIX_PRODUCT(plain_product)
    #if defined(__GNUC__) && defined(__x86_64__)
    __attribute__((target("avx"))) MATRIX_PRODUCT(avx_product)
    #define matrix_product (__builtin_cpu_supports("avx") ? avx_product : plain_product)
    #else
    #define matrix_product plain_product
    #endif
    """
    void matrix_product(const double* x, const double* y, double* out, int m, int n, int k) nogil

# What an axis is to the matrix product.
cdef enum:
    BATCH, ROW, COLUMN, SUMMED

cdef enum:
    MAX_AXES = 192
    LINE = 8  # Entries in a cache line, and rows in a block of the matrix product.
    SMALLEST_TILED = 9


cdef inline int role(Axis axis) noexcept nogil:
    return SUMMED if not axis.out else ROW if not axis.y else BATCH if axis.x else COLUMN


cdef inline void advance(Axis* at, const Axis* axes, int64_t step) noexcept nogil:
    """Moves from position `step` - 1 to `step` of a binary counter over the axes."""
    while not step & 1:
        at[0] = Axis(at.x - axes.x, at.y - axes.y, at.out - axes.out)
        axes, step = axes + 1, step >> 1
    at[0] = Axis(at.x + axes.x, at.y + axes.y, at.out + axes.out)


cdef void sort_by(Axis* axes, int64_t* keys, int count) noexcept nogil:
    cdef int done, place
    for done in range(1, count):
        place = done
        while place and keys[place - 1] > keys[place]:
            keys[place - 1], keys[place] = keys[place], keys[place - 1]
            axes[place - 1], axes[place] = axes[place], axes[place - 1]
            place -= 1


cdef void multiply(
    const double* x, const double* y, double* out, Axis* axes, int count, bint wide, Scratch* scratch
) noexcept nogil:
    """With `wide`, each entry is a double-double."""
    cdef int64_t keys[MAX_AXES]
    cdef int roles[4]
    cdef int number
    memset(roles, 0, sizeof(roles))
    for number in range(count):
        roles[role(axes[number])] += 1
    if roles[COLUMN] > roles[ROW]:
        x, y, roles[ROW] = y, x, roles[COLUMN]
        for number in range(count):
            axes[number].x, axes[number].y = axes[number].y, axes[number].x
    if wide or roles[ROW] < 3 or count < SMALLEST_TILED:
        for number in range(count):
            keys[number] = axes[number].out or -(1LL << 60) + max(axes[number].x, axes[number].y)
        sort_by(axes, keys, count)
        entry_by_entry(x, y, out, axes, count, roles[SUMMED], wide)
    else:
        tile_by_tile(x, y, out, axes, count, scratch)


cdef int list_positions(Axis* positions, const Axis* axes, int count) noexcept nogil:
    cdef int number, entry
    cdef Axis axis
    positions[0] = Axis(0, 0, 0)
    for number in range(count):
        for entry in range(1 << number):
            axis = positions[entry]
            positions[entry + (1 << number)] = Axis(
                axis.x + axes[number].x, axis.y + axes[number].y, axis.out + axes[number].out
            )
    return 1 << count


cdef void entry_by_entry(
    const double* x, const double* y, double* out, Axis* axes, int count, int summed, bint wide
) noexcept nogil:
    """The summed axes come first."""
    cdef Axis terms[64]
    cdef Axis entries[256]
    cdef Axis outer[MAX_AXES]
    cdef Axis at = Axis(0, 0, 0), entry
    cdef int inner_sums = min(summed, 6), inner = min(count - summed, 8), number, term
    cdef int term_count = list_positions(terms, axes, inner_sums)
    cdef int entry_count = list_positions(entries, axes + summed, inner)
    cdef int64_t step, partial = (1LL << (summed - inner_sums)) - 1
    cdef double total
    cdef Wide wide_total
    for number in range(count - inner_sums - inner):
        outer[number] = axes[inner_sums + number + (inner if inner_sums + number >= summed else 0)]
    for step in range(1LL << (count - inner_sums - inner)):
        if step:
            advance(&at, outer, step)
        for number in range(entry_count):
            entry = Axis(at.x + entries[number].x, at.y + entries[number].y, at.out + entries[number].out)
            if wide:
                wide_total = (<Wide*>out)[entry.out] if step & partial else Wide(0, 0)
                for term in range(term_count):
                    wide_total = plus(wide_total, times(
                        (<Wide*>x)[entry.x + terms[term].x], (<Wide*>y)[entry.y + terms[term].y]
                    ))
                (<Wide*>out)[entry.out] = wide_total
            else:
                total = 0
                for term in range(term_count):
                    total += x[entry.x + terms[term].x] * y[entry.y + terms[term].y]
                out[entry.out] = out[entry.out] + total if step & partial else total


cdef inline int64_t finest(Axis axis) noexcept nogil:
    return min(axis.x or 1LL << 50, axis.y or 1LL << 50, axis.out or 1LL << 50)


cdef int choose_tile(Axis* axes, int count, int* bits) noexcept nogil:
    """Moves the tile's axes to the front, counts them by role in `bits`, and returns their number."""
    cdef int64_t keys[MAX_AXES]
    cdef int seen[4]
    cdef int number, kind, taken = 0
    for number in range(count):
        keys[number] = finest(axes[number])
    sort_by(axes, keys, count)
    # First a block's rows and whole cache lines; then the three matrix sides in turn; then batches.
    memset(seen, 0, sizeof(seen))
    for number in range(count):
        kind = role(axes[number])
        seen[kind] += 1
        keys[number] = (0 if kind == ROW and seen[ROW] <= 3 else 1 if keys[number] < LINE
                        else 2 + seen[kind] if kind != BATCH and seen[kind] <= 6 else 9 + number)
    sort_by(axes, keys, count)
    memset(bits, 0, sizeof(seen))
    for number in range(count):
        kind = role(axes[number])
        bits[kind] += 1
        if bits[BATCH] + bits[ROW] + bits[COLUMN] + bits[SUMMED] - min(bits[ROW], bits[COLUMN], bits[SUMMED]) > TILE_BITS:
            bits[kind] -= 1
            keys[number] = 1 + (kind != SUMMED) + (kind != SUMMED and kind != COLUMN)
        else:
            keys[number] = 0
            taken += 1
    sort_by(axes, keys, count)
    return taken


cdef void plan_packing(Packing* packing, Axis* pairs, int count) noexcept nogil:
    """`pairs` holds each axis's stride in the table, as x, and in the packed copy, as y."""
    cdef int64_t keys[MAX_AXES]
    cdef int number, entry
    for number in range(count):
        keys[number] = pairs[number].x
    sort_by(pairs, keys, count)
    packing.size, packing.offsets[0], packing.places[0] = 1 << count, 0, 0
    for number in range(count):
        for entry in range(1 << number):
            packing.offsets[entry + (1 << number)] = packing.offsets[entry] + pairs[number].x
            packing.places[entry + (1 << number)] = packing.places[entry] + <int32_t>pairs[number].y


cdef inline void pack(Packing* packing, const double* table) noexcept nogil:
    cdef int64_t entry
    for entry in range(packing.size):
        packing.entries[packing.places[entry]] = table[packing.offsets[entry]]


cdef void tile_by_tile(
    const double* x, const double* y, double* out, Axis* axes, int count, Scratch* scratch
) noexcept nogil:
    cdef Axis of_x[TILE_BITS]
    cdef Axis of_y[TILE_BITS]
    cdef Axis of_out[TILE_BITS]
    cdef int bits[4]
    cdef int seen[4]
    cdef int inner = choose_tile(axes, count, bits), number, kind, in_x = 0, in_y = 0, in_out = 0
    cdef int m = 1 << bits[ROW], n = 1 << bits[COLUMN], k = 1 << bits[SUMMED], unit, batch
    cdef int64_t step, entry, partial = 0
    cdef Axis axis, at = Axis(0, 0, 0), packed = Axis(-1, -1, -1)
    memset(seen, 0, sizeof(seen))
    for number in range(inner):
        axis = axes[number]
        kind = role(axis)
        unit = 1 << seen[kind]
        seen[kind] += 1
        if kind != COLUMN:
            of_x[in_x] = Axis(axis.x, unit * (m * k if kind == BATCH else LINE if kind == SUMMED
                                              else 1 if unit < LINE else k), 0)
            in_x += 1
        if kind != ROW:
            of_y[in_y] = Axis(axis.y, unit * (n * k if kind == BATCH else n if kind == SUMMED else 1), 0)
            in_y += 1
        if kind != SUMMED:
            of_out[in_out] = Axis(axis.out, unit * (m * n if kind == BATCH else m if kind == COLUMN else 1), 0)
            in_out += 1
    plan_packing(&scratch.x, of_x, in_x)
    plan_packing(&scratch.y, of_y, in_y)
    plan_packing(&scratch.out, of_out, in_out)
    for number in range(inner, count):
        partial = 2 * partial + 1 if not axes[number].out else partial
    for step in range(1LL << (count - inner)):
        if step:
            advance(&at, axes + inner, step)
        if at.x != packed.x:
            pack(&scratch.x, x + at.x)
        if at.y != packed.y:
            pack(&scratch.y, y + at.y)
        packed = at
        if not step & partial:
            memset(scratch.out.entries, 0, scratch.out.size * sizeof(double))
        for batch in range(1 << bits[BATCH]):
            matrix_product(scratch.x.entries + batch * m * k, scratch.y.entries + batch * n * k,
                           scratch.out.entries + batch * m * n, m, n, k)
        if step & partial == partial:
            for entry in range(scratch.out.size):
                out[at.out + scratch.out.offsets[entry]] = scratch.out.entries[scratch.out.places[entry]]
