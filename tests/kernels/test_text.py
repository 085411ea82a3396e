import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mercator.kernels.text import decimal_keys, number_rows


def test_numbers_read_back_exactly_from_the_fewest_digits():
    rng = np.random.default_rng(0)
    tens = 10.0 ** np.arange(-3, 15)
    values = np.r_[
        np.exp(rng.uniform(-6, 34, 20_000)), 2.0 ** np.arange(-9, 49), tens, np.nextafter(tens, 99), 0.1, 2.5
    ]
    values *= rng.choice([-1, 1], len(values))
    texts = number_rows(values[:, None], [""] * len(values), ["\n"] * len(values), 2).splitlines()
    assert list(map(float, texts)) == values.tolist()
    assert [len(text.strip()) for text in texts] == [len(repr(value)) for value in values.tolist()]


def test_rows_are_laid_out_as_python_would_whatever_their_numbers_and_labels():
    rows = [[1.0, 0.0], [1e-5, 1.0], [1.0, 1e15], [np.nan, -1.2345678901234567e-100], [1.0, 2.0]]
    labels = ["a", "é", "x" * 20, "", "日本"]
    wanted = [f"{label:>15} {a!r:>22} {b!r:>22}!" for label, (a, b) in zip(labels, rows, strict=True)]
    assert number_rows(np.array(rows), labels, ["!"] * 5, 1) == "".join(wanted)


@given(st.lists(st.text("0123456789", min_size=1, max_size=17), unique=True))
def test_keys_sort_digits_by_length_and_then_by_value(names):
    assert [names[i] for i in np.argsort(decimal_keys(names))] == sorted(names, key=lambda name: (len(name), name))
    assert decimal_keys([*names, "٣"]) is None
