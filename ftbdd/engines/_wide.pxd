# Double-double arithmetic: a number is the unevaluated sum of two doubles, with about 31 digits.

ctypedef struct Wide:
    double head
    double tail


cdef inline Wide exact_product(double a, double b) noexcept nogil:
    """Dekker's product."""
    cdef double split_a = 134217729.0 * a, split_b = 134217729.0 * b
    cdef double a1 = split_a - (split_a - a), b1 = split_b - (split_b - b)
    cdef double a2 = a - a1, b2 = b - b1, head = a * b
    return Wide(head, ((a1 * b1 - head) + a1 * b2 + a2 * b1) + a2 * b2)


cdef inline Wide times(Wide a, Wide b) noexcept nogil:
    cdef Wide product = exact_product(a.head, b.head)
    return Wide(product.head, product.tail + (a.head * b.tail + a.tail * b.head))


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    """For terms of one sign."""
    cdef double head = a.head + b.head, part = head - a.head
    cdef double tail = (a.head - (head - part)) + (b.head - part) + (a.tail + b.tail)
    part = head + tail
    return Wide(part, tail - (part - head))


cdef inline void set_chances(Wide* true, Wide* false, double p, double q) noexcept nogil:
    """The two must add up to exactly 1, or their rounding would pass for a change."""
    cdef double small = min(p, q), large = 1 - small
    true[0], false[0] = Wide(small, 0), Wide(large, (1 - large) - small)
    if q < p:
        true[0], false[0] = false[0], true[0]
