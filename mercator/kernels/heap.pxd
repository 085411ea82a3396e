# A binary heap of nodes in memory that the caller owns, with the least key on top.

from libc.stdint cimport int32_t


cdef struct Entry:
    float key
    int32_t node


cdef inline void push(Entry *heap, Py_ssize_t *size, float key, int32_t node) noexcept nogil:
    cdef Py_ssize_t place = size[0]
    size[0] += 1
    while place > 0 and heap[(place - 1) // 2].key > key:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place].key = key
    heap[place].node = node


cdef inline Entry pop(Entry *heap, Py_ssize_t *size) noexcept nogil:
    size[0] -= 1
    cdef Entry top = heap[0], last = heap[size[0]]
    cdef Py_ssize_t place = 0, child = 1
    while child < size[0]:
        if child + 1 < size[0] and heap[child + 1].key < heap[child].key:
            child += 1
        if last.key <= heap[child].key:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * place + 1
    heap[place] = last
    return top
