from libc.stdint cimport int32_t


cdef inline void select(double *keys, int32_t *order, Py_ssize_t low, Py_ssize_t middle,
                        Py_ssize_t high) noexcept nogil:
    """Hoare's selection: no key before `middle` then exceeds any from it on. `order` moves with the keys."""
    cdef Py_ssize_t i, j
    cdef double pivot
    while low < high:
        # The median of the first, the middle and the last key.
        pivot = max(min(keys[low], keys[high]), min(max(keys[low], keys[high]), keys[(low + high) // 2]))
        i, j = low, high
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while pivot < keys[j]:
                j -= 1
            if i <= j:
                keys[i], keys[j] = keys[j], keys[i]
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j
