import os

import pytest

from mercator.kernels import openmp, simd


def test_the_thread_count_follows_the_environment(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert openmp.default_threads() == (3 if openmp.ENABLED else 1)


@pytest.mark.skipif(os.environ.get("MERCATOR_NO_OPENMP") != "1", reason="for the build of `tox -e no-openmp`")
def test_the_build_has_no_openmp():
    assert not openmp.ENABLED


def test_the_fastest_instruction_set_is_chosen_unless_one_is_named(python):
    code = "from mercator.kernels import simd; print(simd.selected())"
    assert python("-c", code, env=os.environ | {"MERCATOR_SIMD": ""}).stdout.strip() == simd.available()[-1]
    assert python("-c", code, env=os.environ | {"MERCATOR_SIMD": "portable"}).stdout.strip() == "portable"
