"""Putting names in order, and writing rows of numbers, with no Python object for each step."""

from cpython.unicode cimport PyUnicode_DecodeASCII
from cython.parallel cimport prange
from libc.math cimport fabs, frexp, ldexp
from libc.stdint cimport int64_t, uint64_t

from mercator.kernels.openmp cimport team

import numpy as np


cdef extern from *:
    ctypedef unsigned long long wide "unsigned __int128"

cdef enum:
    LABEL = 15  # the width to which a label is padded
    CELL = 23  # a space, and a number of up to 22 letters
    MOST_DIGITS = 17  # of a name whose key fits in 64 bits

cdef wide TENS[22]
TENS[0] = 1
cdef int power
for power in range(1, 22):
    TENS[power] = 10 * TENS[power - 1]


def decimal_keys(list names):
    """Numbers that sort these names by length and then by value; None unless all are short runs of digits."""
    cdef int64_t[::1] keys = np.empty(len(names), np.int64)
    cdef Py_ssize_t i
    cdef Py_UCS4 letter
    cdef int64_t key
    for i in range(len(names)):
        name = names[i]
        key = 1  # a leading digit, so that a longer name has a larger key even if it starts with zeros
        if type(name) is not str or not 0 < len(<str> name) <= MOST_DIGITS:
            return None
        for letter in <str> name:
            if not c'0' <= <int> letter <= c'9':
                return None
            key = 10 * key + <int> letter - c'0'
        keys[i] = key
    return np.asarray(keys)


def number_rows(const double[:, ::1] table, list labels, list endings, int threads):
    """Lines like ``"%15s" % label``, then ``" %22r"`` for each number of its row, and then its ending."""
    cdef Py_ssize_t row, column, width = CELL * table.shape[1]
    cdef unsigned char[:, ::1] text = np.full((table.shape[0], width), ord(" "), np.uint8)
    for row in prange(table.shape[0], nogil=True, num_threads=team(threads, 4 * width * table.shape[0])):
        for column in range(table.shape[1]):
            if not write_number(table[row, column], &text[row, 0] + (column + 1) * CELL):
                text[row, 0] = 0  # leaves the row to Python
    pieces = []
    pads = [" " * size for size in range(LABEL, -1, -1)]
    for row in range(table.shape[0]):
        pieces.append(pads[min(len(labels[row]), <Py_ssize_t> LABEL)])
        pieces.append(labels[row])
        if text[row, 0]:
            pieces.append(PyUnicode_DecodeASCII(<char *> &text[row, 0], width, NULL))
        else:
            pieces += [" %22r" % table[row, column] for column in range(table.shape[1])]
        pieces.append(endings[row])
    return "".join(pieces)


cdef bint write_number(double value, unsigned char *end) noexcept nogil:
    """Write, backwards from `end`, the fewest digits that read back as this value. The arithmetic is exact.

    Returns false, and writes nothing, for a value outside the range that plain decimals serve.
    """
    cdef int exponent, places = 1, written = 0
    if not 1e-4 <= fabs(value) < 1e15 or -1e-3 < value < 0:  # the last could overflow its cell
        return False
    # The value's magnitude is exactly `mantissa / 2**shift`. It is written as `digits / 10**places`.
    cdef wide mantissa = <uint64_t> ldexp(frexp(fabs(value), &exponent), 53)
    cdef int shift = 53 - exponent
    cdef wide scaled, back, error
    cdef uint64_t digits = 0
    while mantissa * TENS[places] >> shift < TENS[14]:  # start from 15 significant digits
        places += 1
    for places in range(places, places + 3):  # 17 digits always do
        scaled = mantissa * TENS[places]
        digits = (scaled + (<wide> 1 << shift - 1)) >> shift
        back = <wide> digits << shift
        error = back - scaled if back > scaled else scaled - back
        # The digits read back within half of the gap to the next float. Below a power of two, that gap is halved.
        if (4 if mantissa == 1ULL << 52 else 2) * error < TENS[places]:
            break
    while places > 1 and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    while digits or written <= places:
        end -= 1
        if written == places:
            end[0] = c'.'
            end -= 1
        end[0] = c'0' + digits % 10
        digits //= 10
        written += 1
    if value < 0:
        (end - 1)[0] = c'-'
    return True
