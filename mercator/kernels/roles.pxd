# A node has one role, or two: it sends links in role 0 and receives them in role 1. A graph has a row for each
# role of each node, ``node * roles + role``, and its entries are nodes. Strengths come with a column for each role.


cdef inline int partner(int role, int roles) noexcept nogil:
    """The role at the other end of a link."""
    return roles - 1 - role


cdef inline bint plays(double strength) noexcept nogil:
    """Whether a node has this role at all. One that it lacks is left out of every sum."""
    return strength > -1e5


cdef inline by_role(strength):
    """Strengths with a row for each role."""
    return strength.reshape(len(strength), -1).T


cdef inline by_node(sums):
    """Sums of shape (rows, roles, nodes), with each row in the shape of the strengths."""
    return sums[:, 0] if sums.shape[1] == 1 else sums.transpose(0, 2, 1)
