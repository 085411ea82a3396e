import ctypes.util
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


def test_the_quota_is_the_least_of_the_nested_groups(tmp_path):
    (job := tmp_path / "slurm/job/step").mkdir(parents=True)
    (tmp_path / "mine").write_text("0::/slurm/job/step\n")
    (job / "cpu.max").write_text("max 100000\n")
    (job.parent / "cpu.max").write_text("250000 100000\n")
    (tmp_path / "cpu.max").write_text("800000 100000\n")
    assert (openmp.quota(f"{tmp_path}/mine", str(tmp_path)), openmp.quota(f"{tmp_path}/absent", str(tmp_path))) == (
        3,
        8,
    )


def test_binding_threads_to_cores_does_not_lower_their_number(python):
    code = "from mercator.kernels import openmp; print(openmp.usable_cores())"
    assert python("-c", code, env=os.environ | {"OMP_PROC_BIND": "true"}).stdout == python("-c", code).stdout != ""


FORK = """
import ctypes, multiprocessing
{early}
region = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda data: None)
ctypes.CDLL("libgomp.so.1").GOMP_parallel(region, None, 2, 0)  # as another library would

def work():
    import mercator
    return len(mercator.embed(mercator.generate(1000, seed=1)[0], threads=2, effort=0.1, components="all"))

with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(work).get(100))
"""


@pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs GNU OpenMP")
@pytest.mark.parametrize("early", ["import mercator.kernels.openmp", ""])
def test_a_forked_child_embeds_after_another_library_used_threads(python, early):
    assert python("-c", FORK.format(early=early)).stdout == "1000\n"
