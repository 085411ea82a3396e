import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mercator.kernels.text import decimal_keys, number_rows


def test_numbers_read_back_exactly_from_the_fewest_digits():
    rng, tens = np.random.default_rng(0), 10.0 ** np.arange(-3, 15)
    values = np.r_[
        np.exp(rng.uniform(-6, 34, 20_000)), 2.0 ** np.arange(-9, 49), tens, np.nextafter(tens, 99), 0.1, 2.5
    ]
    values *= rng.choice([-1, 1], len(values))
    texts = number_rows(values[:, None])
    assert list(map(float, texts)) == values.tolist()
    assert [len(text.strip()) for text in texts] == [len(repr(value)) for value in values.tolist()]


def test_a_row_with_a_number_out_of_range_is_left_blank():
    rows = number_rows(np.array([[1, 0], [1e-5, 1], [1, 1e15], [np.nan, 1], [1, 2]]))
    assert [row.split() for row in rows] == [[], [], [], [], ["1.0", "2.0"]]


@given(st.lists(st.text("0123456789", min_size=1, max_size=17), unique=True))
def test_keys_sort_digits_by_length_and_then_by_value(names):
    assert [names[i] for i in np.argsort(decimal_keys(names))] == sorted(names, key=lambda name: (len(name), name))
    assert decimal_keys([*names, "٣"]) is None
