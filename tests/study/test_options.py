"""Each setting of a study acts, or says why it cannot; and a study replaces no file of the user's."""

import warnings
from pathlib import Path

import pytest

import mercator
from mercator.study._plan import read_plan

pytest.importorskip("joblib")

ONE_RUN = """
[[networks]]
nodes = 100
[[contenders]]
method = "fast"
"""
PLUGIN = """
import warnings, mercator
@mercator.hookimpl
def mercator_beta():
    warnings.warn("`effort=` has no effect here", mercator.MercatorWarning)
    warnings.warn("try `post_kappa=False`", mercator.MercatorWarning)
    return 2.0
"""


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("study.toml")
    path.write_text(ONE_RUN)
    return path


@pytest.mark.parametrize("name", ["results.csv", "summary.md", "scores.png"])
def test_a_users_file_is_not_replaced(study, name):
    Path(name).write_text("mine")
    for _ in range(2):  # the refusal must not itself mark the folder as a study's
        with pytest.raises(mercator.OutputError, match=f"{name}: .*choose another folder"):
            mercator.study.run(study, ".")
    assert sorted(path.name for path in Path().iterdir()) == sorted([name, "study.toml"])
    assert Path(name).read_text() == "mine"


def test_a_study_replaces_its_own_files_beside_those_of_the_user(study):
    Path("other.png").write_text("mine")
    with warnings.catch_warnings(action="error", category=mercator.MercatorWarning):
        mercator.study.run(study, ".")
        study.write_text('title = "Again"' + ONE_RUN)
        mercator.study.run(study, ".")
    assert Path("summary.md").read_text("utf-8").startswith("# Again")


def test_jobs_beside_a_scheduler_are_warned_of(study, monkeypatch):
    monkeypatch.setattr("mercator.study._conduct.on_dask", lambda jobs, address: [(jobs[0], {"status": "skipped"})])
    with pytest.warns(mercator.MercatorWarning, match="`jobs=` has no effect with `scheduler=`"):
        mercator.study.run(study, jobs=2, scheduler="a mock")


@pytest.mark.parametrize(
    ("addition", "message"),
    [
        ('[[contenders]]\ncommand = "peer"\ndegrees = true', "contenders 2: degrees has no effect without columns"),
        ('[[contenders]]\ncommand = "peer"\nskip_rows = 1', "contenders 2: skip_rows has no effect without columns"),
        ('[[figures]]\npanels = "nodes"', "figures 1: panels has no effect unless x"),
        ("[[figures]]\ntogether = true", "figures 1: together has no effect unless x"),
        ('[[figures]]\nx = "links"\ntogether = true\npanels = "nodes"', "panels has no effect, since together"),
        ('[[figures]]\nname = "a"\n[[figures]]\nname = "a"', "2 figures are called 'a'"),
    ],
)
def test_a_key_that_cannot_act_is_warned_of(study, addition, message):
    study.write_text(ONE_RUN + addition)
    with pytest.warns(mercator.MercatorWarning, match=message):
        read_plan(study, [], small=False)


def test_a_score_that_no_run_has_is_warned_of(study):
    study.write_text('scores = ["map", "hidden_mrr"]' + ONE_RUN + '[[figures]]\ny = "seconds_likelihood"')
    with pytest.warns(mercator.MercatorWarning, match="no run has a value of hidden_mrr, seconds_likelihood,"):
        mercator.study.run(study)


def test_a_runs_warnings_about_its_options_reach_the_user_once(study):
    Path("mine.py").write_text(PLUGIN)
    study.write_text("seeds = [1, 2]" + ONE_RUN + 'name = "mine"\nplugins = "mine.py"\noptions = {effort = 2}')
    with pytest.warns(mercator.MercatorWarning) as caught:
        mercator.study.run(study)
    messages = [str(warning.message) for warning in caught]
    assert messages.count("mine: `effort=` has no effect here") == 1
    assert not any("post_kappa" in message for message in messages)


def test_a_warning_about_a_reading_option_reaches_the_user(study, planted):
    Path("net.edge").write_text("- 0\n" + planted.path.read_text())
    study.write_text(ONE_RUN.replace("nodes = 100", 'path = "net.edge"\ncolumns = [1, 2]'))
    with pytest.warns(mercator.MercatorWarning, match=r"net\.edge: .*`columns=`"):
        mercator.study.run(study)


def test_a_weighted_contender_gets_the_weights(study):
    network, _ = mercator.generate(200, weighted=True, seed=1)
    Path("net.edge").write_text(
        "".join(f"{i} {j} {w}\n" for (i, j), w in zip(network.links, network.weights, strict=True))
    )
    contender = "options = { weighted = true }"
    study.write_text(
        ONE_RUN.replace("nodes = 100", 'path = "net.edge"\nhide = 0.1').replace('method = "fast"', contender)
    )
    mercator.study.run(study)
    assert ", of which 0 failed" in next(Path().rglob("summary.md")).read_text("utf-8")
