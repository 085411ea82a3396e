"""Splitting a table of UTF-8 text into fields, numbering the distinct names in two columns, and reading numbers."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memmove

from mercator.kernels.cache cimport prefetch
from mercator.kernels.draws cimport stream

import secrets

import numpy as np

cdef enum:
    BLANKS = 0  # the delimiter that stands for any run of spaces and tabs
    NEWLINE = 10
    QUOTE = 34
    ROWS_BETWEEN_SIGNALS = 1 << 16
    KEYS_BETWEEN_SIGNALS = 1 << 20
    LONGEST_NUMBER = 63
    AHEAD = 32  # rows whose names are fetched from memory together

cdef double TENS[23]  # those that float64 holds exactly
TENS[:] = [float(10 ** power) for power in map(int, range(23))]

cdef enum Outcome:
    READ
    SHORT_ROW
    OPEN_QUOTE
    END

cdef struct Span:
    Py_ssize_t start, end
    bint quoted

cdef struct Name:
    const uint8_t *letters
    Py_ssize_t size
    uint64_t head  # its first eight bytes, which settle most comparisons
    uint64_t mixed  # its hash

cdef struct Slot:
    uint64_t head  # as in Name
    int32_t size
    int32_t number  # from 1; 0 in an empty slot

MISSING = {"na", "nan", "n/a", "#n/a", "null", "none", "-", ".", "\\n", "<na>"}  # in lower case
TRUTHS = {b"true": 1.0, b"false": 0.0}


class RowError(ValueError):
    """Its arguments are the byte offset of the row, and "short", "quote" or the text that is no number."""


@cython.final
cdef class Table:
    """Rows of `text`, which ends in a newline, from the byte `start` on.

    Blank rows are passed over, and so are those that start with one of the bytes in `comments`. `thousands` is the
    point or the comma, if it groups digits. Otherwise each of the two is a decimal mark.
    """

    cdef bytes owner
    cdef const uint8_t *text
    cdef Py_ssize_t size, at, longest
    cdef uint8_t delimiter, thousands
    cdef bint is_comment[256]
    cdef readonly Py_ssize_t first_gap  # the offset of the first row in which `read_pairs` found no weight, or -1
    cdef readonly str first_comma  # the first of its weights that has a comma, or None
    cdef bint with_gaps

    def __init__(
        self, bytes text, bytes delimiter, Py_ssize_t start, Py_ssize_t longest, bytes comments, bytes thousands
    ):
        if not text.endswith(b"\n"):
            raise ValueError("the text must end in a newline")
        self.owner, self.text, self.size, self.at, self.longest = text, text, len(text), start, longest
        self.delimiter = delimiter[0] if delimiter else BLANKS
        self.thousands = thousands[0] if thousands else 0
        self.first_gap = -1
        for mark in comments:
            self.is_comment[mark] = True

    cdef inline Py_ssize_t past_blanks(self, Py_ssize_t at) noexcept nogil:
        while True:
            if self.text[at] == 32 or (self.text[at] == 9 and self.delimiter != 9):
                at += 1
            elif self.text[at] == 0xC2 and self.text[at + 1] == 0xA0:  # a no-break space
                at += 2
            else:
                return at

    cdef inline bint ends_field(self, uint8_t byte) noexcept nogil:
        if self.delimiter == BLANKS:
            return byte == 32 or byte == 9 or byte == NEWLINE
        return byte == self.delimiter or byte == NEWLINE

    cdef inline void skip_line(self) noexcept nogil:
        self.at = <const uint8_t *> memchr(self.text + self.at, NEWLINE, self.size - self.at) - self.text + 1

    cdef bint find_row(self) noexcept nogil:
        cdef Py_ssize_t at
        cdef uint8_t first
        while self.at < self.size:
            at = self.past_blanks(self.at)
            first = self.text[at]
            while self.delimiter != BLANKS and self.text[at] == self.delimiter:  # a row of empty cells
                at = self.past_blanks(at + 1)
            if not self.is_comment[first] and self.text[at] != NEWLINE:
                return True
            self.skip_line()
        return False

    cdef Py_ssize_t past_tuple(self, Py_ssize_t start) noexcept nogil:
        """Where a whole field in brackets ends, such as the node (0, 1); `start` if there is none."""
        cdef Py_ssize_t at = start, depth = 0
        while self.text[at] != NEWLINE and self.text[at] != 9 and at < start + 1000:
            depth += (self.text[at] == 40) - (self.text[at] == 41)
            at += 1
            if depth == 0:
                return at if self.ends_field(self.text[at]) else start
        return start

    cdef bint read_field(self, Span *span) noexcept nogil:
        """Read one field and stop on what ends it. Returns False if it opens a quote that never closes."""
        cdef Py_ssize_t start = self.past_blanks(self.at), at = start, limit
        cdef bint closed = True
        if self.text[start] == QUOTE:
            at, closed, limit = start + 1, False, min(self.size - 1, start + self.longest)
            while at < limit and not (self.text[at] == NEWLINE and self.delimiter == BLANKS):
                if self.text[at] == QUOTE and self.text[at + 1] != QUOTE:
                    self.at = at + 1 if self.delimiter == BLANKS else self.past_blanks(at + 1)
                    if self.ends_field(self.text[self.at]):
                        span[0] = Span(start + 1, at, True)
                        return True
                    closed = memchr(self.text + start, NEWLINE, at - start) == NULL  # quotes within a name
                    break
                at += 2 if self.text[at] == QUOTE else 1
            at = start
        elif self.text[start] == 40:
            at = self.past_tuple(start)
        while not self.ends_field(self.text[at]):
            at += 1
        self.at = at
        while at > start:
            if self.text[at - 1] == 32 or self.text[at - 1] == 9:
                at -= 1
            elif self.text[at - 1] == 0xA0 and at - 1 > start and self.text[at - 2] == 0xC2:
                at -= 2
            else:
                break
        span[0] = Span(start, at, False)
        return closed

    cdef bint next_field(self) noexcept nogil:
        """Step to the row's next field; if it has none, step to the next line and return False."""
        if self.delimiter == BLANKS:
            self.at = self.past_blanks(self.at)
            if self.text[self.at] != NEWLINE and not (self.text[self.at] == 35 and self.text[self.at + 1] <= 32):
                return True
        elif self.text[self.at] != NEWLINE:
            self.at += 1
            return True
        self.skip_line()
        return False

    cdef str field_text(self, Span span):
        field = self.owner[span.start:span.end].decode()
        return field.replace('""', '"') if span.quoted else field

    cdef inline bint has_comma(self, Span span) noexcept nogil:
        cdef Py_ssize_t at
        for at in range(span.start, span.end):
            if self.text[at] == 44:
                return True
        return False

    cdef double number_in(self, Span span) noexcept:
        """The number in a cell, whose digits may be grouped in threes; NaN if there is none."""
        cdef uint8_t digits[LONGEST_NUMBER]
        cdef const uint8_t *cell = self.text + span.start
        cdef Py_ssize_t size = span.end - span.start, at = 0, kept = 0, mark
        cdef double value = NAN if self.thousands else number(cell, size)
        if value == value or size > LONGEST_NUMBER:
            return value
        while at < size:
            mark = group_mark_size(cell + at, self.thousands)
            if mark and not (at and is_group(cell + at + mark, size - at - mark)):
                return NAN
            at += mark
            digits[kept] = cell[at]
            kept, at = kept + 1, at + 1
        return number(digits, kept)

    def read_row_after(self, Py_ssize_t offset):
        """Go to the line after the one that holds this byte, and read a row."""
        if not 0 <= offset < self.size:
            return None
        self.at = offset
        self.skip_line()
        return self.read_row()

    def read_row(self):
        """The next row's byte offset and fields, or None at the end."""
        cdef Span span
        if not self.find_row():
            return None
        start, fields = self.at, []
        while True:
            self.read_field(&span)
            fields.append(self.field_text(span))
            if not self.next_field():
                return start, fields

    def count_rows(self):
        """The number of remaining rows, if no cell holds a line break."""
        cdef Py_ssize_t rows = 0
        with nogil:
            while self.find_row():
                self.skip_line()
                rows += 1
        return rows

    def read_numbers(self, bint labelled):
        """The remaining rows as a sparse matrix: each one's first field if `labelled`, its width, and CSR arrays.

        An empty cell is zero, and NA and the like are NaN.
        """
        cdef int32_t[::1] columns = np.empty(self.size // 2 + 1, np.int32)  # only the pages that are used take memory
        cdef double[::1] values = np.empty(min(self.size // 2 + 1, 1 << 20))
        cdef Py_ssize_t start, width, count = 0
        cdef int32_t column
        cdef Span span
        cdef double value
        labels, widths, ends = [], [], [0]
        while self.find_row():
            start, column, width = self.at, -labelled, 0
            while column == -labelled or self.next_field():
                self.read_field(&span)
                if column < 0:
                    labels.append(self.field_text(span))
                elif span.end > span.start:
                    value, width = self.number_in(span), column + 1
                    if value != value and self.field_text(span).casefold() not in MISSING:
                        raise RowError(start, self.field_text(span))
                    if value != 0:
                        if count == values.shape[0]:
                            values = grown(values, min(count * (self.size + 0.0) / self.at * 1.1, columns.shape[0]))
                        columns[count], values[count], count = column, value, count + 1
                column += 1
            widths.append(width)
            ends.append(count)
            PyErr_CheckSignals()
        return labels, np.array(widths), (np.asarray(values)[:count], np.asarray(columns)[:count], np.array(ends))

    cdef Outcome read_pair(self, int first, int second, int third, Span *spans, bint *further) noexcept nogil:
        cdef Span span
        cdef int column = 0
        cdef bint closed, is_full, is_weight = False
        spans[0] = spans[1] = spans[2] = Span(0, 0, False)
        further[0] = False
        while True:
            closed = self.read_field(&span)
            if column == first or column == second:
                if column == first:
                    spans[0] = span
                if column == second:
                    spans[1] = span
                if not closed:
                    return OPEN_QUOTE
            elif span.end > span.start and not (span.end - span.start == 2 and self.text[span.start] == 123):
                further[0] = True  # anything but networkx's empty {}
                if column == third:
                    spans[2] = span
                elif is_weight:  # in networkx's dict, up to its comma or brace
                    spans[2] = Span(span.start, span.end - 1, False)
                is_weight = span.end - span.start >= 9 and memcmp(self.text + span.end - 9, b"'weight':", 9) == 0
            column += 1
            if not self.next_field():
                is_full = spans[0].end > spans[0].start and spans[1].end > spans[1].start
                return READ if is_full or self.with_gaps else SHORT_ROW

    def read_pairs(self, int first, int second, third, Py_ssize_t most_names, bint with_gaps):
        """Read the remaining rows: the names, each row's two name numbers, the weights, and how many rows hold more.

        `third` is the column of the weights, -1 for networkx's dicts, or None. Where a row has none, it is NaN.
        Stops early once there are more than `most_names` names. Only `with_gaps` may a name be empty.
        """
        cdef int32_t[:, ::1] pairs = np.empty((self.owner.count(b"\n", self.at), 2), np.int32)
        cdef bint further, weighted = third is not None
        cdef double[::1] weights = np.empty(pairs.shape[0] * weighted)
        cdef int weight_column = third if weighted else -1
        cdef Names names = Names(self.size)
        cdef Span spans[AHEAD][3]
        cdef Name ends[AHEAD][2]
        cdef Py_ssize_t starts[AHEAD]
        cdef Py_ssize_t rows = 0, with_more = 0, start = 0, waiting, row, end, _
        cdef Outcome outcome = READ
        self.with_gaps = with_gaps
        while outcome == READ and names.count <= most_names:
            names.make_room(2 * min(<Py_ssize_t> ROWS_BETWEEN_SIGNALS, pairs.shape[0] - rows))
            for _ in range(ROWS_BETWEEN_SIGNALS // AHEAD):
                waiting = 0
                while waiting < AHEAD and outcome == READ:
                    outcome = READ if self.find_row() else END
                    if outcome == READ:
                        starts[waiting] = start = self.at
                        outcome = self.read_pair(first, second, weight_column, spans[waiting], &further)
                    if outcome == READ:
                        for end in range(2):
                            ends[waiting][end] = names.hashed(self.text, spans[waiting][end])
                            names.expect(ends[waiting][end])
                        waiting, with_more = waiting + 1, with_more + further
                for row in range(waiting):
                    pairs[rows, 0] = names.number(ends[row][0], spans[row][0].quoted)
                    pairs[rows, 1] = names.number(ends[row][1], spans[row][1].quoted)
                    if weighted:
                        weights[rows] = self.number_in(spans[row][2])
                        if weights[rows] != weights[rows] and self.first_gap < 0:
                            self.first_gap = starts[row]
                        if self.first_comma is None and self.has_comma(spans[row][2]):
                            self.first_comma = self.field_text(spans[row][2])
                    rows += 1
            PyErr_CheckSignals()
        if outcome == SHORT_ROW or outcome == OPEN_QUOTE:
            raise RowError(start, "short" if outcome == SHORT_ROW else "quote")
        listed = names.in_order(pairs[:rows])
        return listed, np.asarray(pairs)[:rows], np.asarray(weights)[:rows] if weighted else None, with_more


cdef sorted_in_parts(keys):
    """An argsort that hears Ctrl-C: parts are sorted alone, and a stable sort merges them."""
    order = np.empty(len(keys), np.intp)
    for first in range(0, len(keys), KEYS_BETWEEN_SIGNALS):
        order[first:first + KEYS_BETWEEN_SIGNALS] = first + np.argsort(keys[first:first + KEYS_BETWEEN_SIGNALS])
        PyErr_CheckSignals()
    return order[np.argsort(np.take(keys, order), kind="stable")]


cdef grown(values, double size):
    larger = np.empty(int(size) + 1)
    larger[:len(values)] = values
    return larger


cdef inline Py_ssize_t group_mark_size(const uint8_t *text, uint8_t thousands) noexcept:
    """The bytes of the mark between groups of digits that starts here: `thousands`, an apostrophe or any space."""
    if text[0] == thousands or text[0] == 32 or text[0] == 39:
        return 1
    if text[0] == 0xC2 and text[1] == 0xA0:  # a no-break space
        return 2
    return 3 if text[0] == 0xE2 and text[1] == 0x80 and text[2] == 0xAF else 0  # a narrow one


cdef inline bint is_group(const uint8_t *text, Py_ssize_t size) noexcept:
    """Whether the text starts with exactly three digits."""
    cdef Py_ssize_t digits = 0
    while digits < size and 48 <= text[digits] <= 57:
        digits += 1
    return digits == 3


cdef double number(const uint8_t *text, Py_ssize_t size) noexcept:
    """The number in a cell, with a decimal point or comma, or TRUE or FALSE; NaN if there is none."""
    cdef char copy[LONGEST_NUMBER + 1]
    cdef Py_ssize_t at = size > 0 and (text[0] == 43 or text[0] == 45), digits = 0, point = -1, end
    cdef uint64_t whole = 0
    if size > LONGEST_NUMBER:
        return NAN
    while at < size and (48 <= text[at] <= 57 or (point < 0 and (text[at] == 44 or text[at] == 46))):
        if text[at] < 48:
            point = at
        else:
            whole, digits = min(whole * 10 + text[at] - 48, 1ULL << 53), digits + 1
        at += 1
    if digits == 0:
        if size == 4 or size == 5:
            return TRUTHS.get(text[:size].lower(), NAN)
        return NAN
    if at < size:  # an exponent, or else no number
        end = at + 1 + (at + 1 < size and (text[at + 1] == 43 or text[at + 1] == 45))
        if text[at] | 32 != 101 or end >= size:
            return NAN
        for end in range(end, size):
            if not 48 <= text[end] <= 57:
                return NAN
    if whole == 0:
        return 0
    if at == size and whole < 1ULL << 53 and digits <= 22:  # one division is then correctly rounded
        return whole / TENS[0 if point < 0 else size - point - 1] * (-1 if text[0] == 45 else 1)
    memcpy(copy, text, size)
    copy[size] = 0
    if point >= 0:
        copy[point] = 46
    return PyOS_string_to_double(copy, NULL, NULL)


@cython.final
cdef class Names:
    """A hash table from names to consecutive numbers."""

    cdef uint8_t[::1] letters
    cdef int64_t[::1] ends
    cdef Slot[::1] slots
    cdef Py_ssize_t count
    cdef uint64_t salt  # so that no file can be made to collide; the numbering does not depend on it

    def __init__(self, Py_ssize_t most_letters):
        self.letters, self.ends = np.empty(most_letters + 8, np.uint8), np.zeros(1, np.int64)
        self.count, self.salt = 0, secrets.randbits(64)

    cdef int make_room(self, Py_ssize_t more) except -1:
        cdef Py_ssize_t number, size = 16
        if self.count + more + 1 < self.ends.shape[0]:
            return 0
        while size < 3 * (self.count + more + 2):
            size *= 2
        self.ends = np.pad(self.ends, (0, size // 2 - self.ends.shape[0]))
        self.slots = np.zeros(size, [("head", np.uint64), ("size", np.int32), ("number", np.int32)])
        for number in range(self.count):
            self.expect(self.numbered(min(number + AHEAD, self.count - 1)))
            self.find(self.numbered(number)).number = number + 1
            if number % ROWS_BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        return 0

    cdef inline Name numbered(self, Py_ssize_t number) noexcept nogil:
        return self.hashed(&self.letters[0], Span(self.ends[number], self.ends[number + 1], False))

    cdef inline Name hashed(self, const uint8_t *text, Span span) noexcept nogil:
        cdef Name name = Name(text + span.start, span.end - span.start, 0, 0)
        cdef uint64_t word
        cdef Py_ssize_t at
        for at in range(min(name.size, 8)):
            name.head = name.head << 8 | name.letters[at]
        name.mixed = stream(self.salt, name.head)
        for at in range(8, name.size, 8):
            word = 0
            memcpy(&word, name.letters + at, min(name.size - at, 8))
            name.mixed = stream(name.mixed, word)
        return name

    cdef inline void expect(self, Name name) noexcept nogil:
        """Start to fetch the slot of a name that will soon be looked up."""
        prefetch(&self.slots[name.mixed & (self.slots.shape[0] - 1)])

    cdef inline Slot *find(self, Name name) noexcept nogil:
        """The slot that holds this name, or else an empty one that is made ready for it."""
        cdef uint64_t place = name.mixed, mask = self.slots.shape[0] - 1
        cdef Slot *slot
        while True:
            slot = &self.slots[place & mask]
            if slot.number == 0:
                slot.head, slot.size = name.head, name.size
                return slot
            if slot.head == name.head and slot.size == name.size:
                if name.size <= 8 or memcmp(name.letters, &self.letters[self.ends[slot.number - 1]], name.size) == 0:
                    return slot
            place += 1

    cdef int32_t number(self, Name name, bint quoted) noexcept nogil:
        """The name's number, which is the next one if it is new. In a quoted name, two quotes stand for one."""
        cdef uint8_t *room = &self.letters[self.ends[self.count]]
        cdef Py_ssize_t size = 0, at = 0
        if quoted:
            while at < name.size:
                room[size] = name.letters[at]
                size, at = size + 1, at + 1 + (name.letters[at] == QUOTE)
            name = self.hashed(room, Span(0, size, False))
        cdef Slot *slot = self.find(name)
        if slot.number == 0:
            memmove(room, name.letters, name.size)
            self.ends[self.count + 1] = self.ends[self.count] + name.size
            self.count += 1
            slot.number = self.count
        return slot.number - 1

    cdef list in_order(self, int32_t[:, ::1] pairs):
        """The names by length and first letters, with `pairs` renumbered to match. This ends the table's use.

        That is nearly the order of a network's nodes, whose names then lie side by side in memory.
        """
        cdef const char *letters = <const char *> &self.letters[0]
        cdef uint64_t[::1] keys = np.zeros(self.count, np.uint64)
        cdef Py_ssize_t i, at, size
        self.slots = None
        for i in range(self.count):
            size = self.ends[i + 1] - self.ends[i]
            keys[i] = min(size, 255)
            for at in range(7):
                keys[i] = keys[i] << 8 | (self.letters[self.ends[i] + at] if at < size else 0)
        cdef const Py_ssize_t[::1] order = sorted_in_parts(np.asarray(keys))
        cdef int32_t[::1] rank = np.empty(self.count, np.int32)
        listed = []
        for at in range(self.count):
            prefetch(&self.ends[order[min(at + AHEAD, self.count - 1)]])
            prefetch(letters + self.ends[order[min(at + AHEAD // 2, self.count - 1)]])
            i = order[at]
            rank[i] = at
            listed.append(PyUnicode_DecodeUTF8(letters + self.ends[i], self.ends[i + 1] - self.ends[i], NULL))
            if at % ROWS_BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        for i in range(pairs.shape[0]):
            pairs[i, 0], pairs[i, 1] = rank[pairs[i, 0]], rank[pairs[i, 1]]
            if i % ROWS_BETWEEN_SIGNALS == 0:
                PyErr_CheckSignals()
        return listed
