"""Formats millions of cut sets as rows of text."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport floor, log10, pow, rint
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

import numpy as np

cpdef enum Field:
    RANK
    ORDER
    PROBABILITY  # 14 digits, the most that a product of many factors keeps right
    SHORT_PROBABILITY
    EVENTS
    INITIATOR  # With it in a template, a set's first member is no event.

cdef enum:
    LITERAL = -1
    LONGEST_NUMBER = 32
    SHORT = 16  # A copy of a fixed size is one instruction, so short pieces are copied with slack.


cdef inline char* put_digits(char* out, uint64_t number, int width, char fill) noexcept nogil:
    cdef int count = 1, position
    cdef uint64_t bound = 10
    while number >= bound:
        bound *= 10
        count += 1
    if width > count:
        memset(out, fill, width - count)
        out += width - count
    for position in range(count - 1, -1, -1):
        out[position] = c'0' + number % 10
        number //= 10
    return out + count


cdef char* put_scientific(char* out, double value, int digits, bint trim) noexcept nogil:
    """As printf's %e, but many times faster and the same in every locale."""
    cdef int exponent = <int>floor(log10(value)) if value > 0 else 0
    cdef int shift = digits - 1 - exponent
    cdef int64_t limit = <int64_t>pow(10, digits)
    if shift > 300:
        value, shift = value * 1e100, shift - 100
    cdef int64_t mantissa = <int64_t>rint(value * pow(10, shift))
    if mantissa >= limit:
        mantissa, exponent = (mantissa + 5) // 10, exponent + 1
    elif 0 < mantissa < limit // 10:
        mantissa, exponent = <int64_t>rint(value * pow(10, shift + 1)), exponent - 1
    cdef char* end = put_digits(out + 1, mantissa, digits, c'0')
    out[0], out[1] = out[1], c'.'
    while trim and (end - 1)[0] == c'0':
        end -= 1
    end -= (end - 1)[0] == c'.'
    end[0], end[1] = c'e', c'-' if exponent < 0 else c'+'
    return put_digits(end + 2, abs(exponent), 2, c'0')


cdef class RowFormat:
    """`template` holds bytes, and pairs of a Field and its least width."""

    cdef const unsigned char[::1] text
    cdef const int64_t[::1] bounds
    cdef const int64_t[:, ::1] parts
    cdef Py_ssize_t separator, fixed_size, skipped

    def __init__(self, template, names, bytes separator):
        pieces = [name + separator for name in names]
        parts = []
        self.fixed_size = self.separator = len(separator)
        for part in template:
            if isinstance(part, bytes):
                parts.append((LITERAL, len(pieces)))
                pieces.append(part)
                self.fixed_size += len(part)
            else:
                parts.append(part)
                self.skipped |= part[0] == INITIATOR
                self.fixed_size += LONGEST_NUMBER + part[1]
        self.text = b"".join(pieces) + bytes(SHORT)
        self.bounds = np.cumsum([0, *map(len, pieces)], dtype=np.int64)
        self.parts = np.array(parts, np.int64)

    cdef inline char* put_piece(self, char* out, Py_ssize_t piece) noexcept nogil:
        cdef Py_ssize_t size = self.bounds[piece + 1] - self.bounds[piece]
        if size <= SHORT:
            memcpy(out, &self.text[self.bounds[piece]], SHORT)
        else:
            memcpy(out, &self.text[self.bounds[piece]], size)
        return out + size

    def rows(
        self, int64_t rank, const int64_t[::1] starts, const int32_t[::1] members,
        const double[::1] probabilities,
    ):
        cdef Py_ssize_t count = starts.shape[0] - 1, size = count * self.fixed_size + SHORT
        cdef Py_ssize_t index, part, position, first, number_size = 0
        cdef int64_t field, argument
        cdef char number[LONGEST_NUMBER]
        cdef double shown = -1
        for position in range(starts[0], starts[count]):
            size += self.bounds[members[position] + 1] - self.bounds[members[position]]
        cdef unsigned char[::1] buffer = np.empty(size, np.uint8)
        cdef char* out = <char*>&buffer[0]
        with nogil:
            for index in range(count):
                first = starts[index] + self.skipped
                for part in range(self.parts.shape[0]):
                    field, argument = self.parts[part, 0], self.parts[part, 1]
                    if field == LITERAL:
                        out = self.put_piece(out, argument)
                    elif field == RANK:
                        out = put_digits(out, rank + index, argument, c' ')
                    elif field == ORDER:
                        out = put_digits(out, starts[index + 1] - first, argument, c' ')
                    elif field == INITIATOR:
                        out = self.put_piece(out, members[first - 1]) - self.separator
                    elif field == EVENTS:
                        for position in range(first, starts[index + 1]):
                            out = self.put_piece(out, members[position])
                        out -= self.separator if starts[index + 1] > first else 0
                    else:
                        if probabilities[index] != shown:
                            shown = probabilities[index]
                            number_size = put_scientific(
                                number, shown, 14 if field == PROBABILITY else 4, field == PROBABILITY
                            ) - number
                        if argument > number_size:
                            memset(out, c' ', argument - number_size)
                            out += argument - number_size
                        memcpy(out, number, LONGEST_NUMBER)
                        out += number_size
        return PyBytes_FromStringAndSize(<char*>&buffer[0], out - <char*>&buffer[0])
