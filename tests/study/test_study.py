import csv
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import mercator
from mercator.study._summary import literal

pytest.importorskip("joblib")

STUDY = """
seeds = [1, 2]
[[networks]]
path = "net.edge"
hide = 0.1
[[networks]]
nodes = 150
[[contenders]]
method = "fast"
[[contenders]]
name = "mine"
method = "fast"
plugins = ["mine.py:beta=3"]
"""
PLUGIN = """
import mercator
class Mine:
    def __init__(self, beta): self.beta = beta
    @mercator.hookimpl
    def mercator_beta(self): return self.beta
"""
PEER = """
import sys
names = sorted({name for line in open(sys.argv[1]) for name in line.split()}, key=int)
with open(sys.argv[2], "w") as file:
    file.write("a title\\n" + "".join(f"{name},5,{360 * i / len(names)}\\n" for i, name in enumerate(names)))
assert sys.argv[3] == "$HOME; 1"
"""


def lay_out(folder, planted):
    for name, text in {"study.toml": STUDY, "mine.py": PLUGIN, "net.edge": planted.path.read_text()}.items():
        (folder / name).write_text(text)
    return folder / "study.toml"


def outcomes(rows):
    return [{key: value for key, value in row.items() if not key.startswith(("seconds", "peak"))} for row in rows]


def on_record(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("runs/*.json")}


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "waited two minutes in vain"
        time.sleep(0.02)


@pytest.fixture
def study(planted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lay_out(tmp_path, planted)


@pytest.fixture(scope="module")
def serial(planted, tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    return mercator.study.run(lay_out(folder, planted), folder / "out", jobs=1)


def test_the_results_the_summary_and_the_figure(serial, planted):
    with open(serial.folder / "results.csv", newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["status"] for row in rows] == ["ok"] * 8
    assert [float(row["nll"]) for row in rows] == [row["nll"] for row in serial.rows]
    assert [row["beta"] == 3 for row in serial.rows] == [False, True] * 4
    assert [(bool(row["hidden_mrr"]), bool(row["cscore"])) for row in rows] == [(True, False)] * 4 + [(False, True)] * 4
    assert serial.rows[0]["links"] == planted.network.n_links - round(planted.network.n_links / 10)
    assert all(0 < row["seconds_beta"] < row["seconds"] and 20 < row["peak_mb"] < 500 for row in serial.rows)
    assert "| N=150 k=10 γ=2.5 β=2 | mine | 2 |" in (serial.folder / "summary.md").read_text("utf-8")
    assert (serial.folder / "scores.png").read_bytes().startswith(b"\x89PNG")


def test_a_killed_parallel_study_resumes_to_the_same_scores(study, serial):
    command = [sys.executable, "-m", "mercator", "study", "study.toml", "-o", "out", "-j", "2"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(on_record(Path("out"))) >= 2)
        process.kill()
    before, counts = on_record(Path("out")), []
    resumed = mercator.study.run(study, "out", jobs=2, progress=lambda done, total: counts.append(done))
    assert len(before) < 8
    assert counts == list(range(len(before), 9))
    assert before.items() <= on_record(Path("out")).items()
    assert outcomes(resumed.rows) == outcomes(serial.rows)


def test_only_runs_whose_input_or_settings_changed_are_repeated(study):
    def repeated():
        counts = []
        mercator.study.run(study, "out", progress=lambda done, total: counts.append(total - done))
        return counts[0]

    def edit(name, old, new):
        Path(name).write_text(Path(name).read_text().replace(old, new, 1))
        return repeated()

    assert edit("study.toml", "[1, 2]", "[1]") == 4
    assert edit("study.toml", '"mine"', '"renamed"') == 0
    assert edit("mine.py", "return self.beta", "return self.beta / 2") == 2
    assert edit("net.edge", "\n", "\nnew 0\n") == 2
    assert edit("study.toml", 'method = "fast"', 'method = "paper"') == 2


def test_dask_with_a_killed_worker_and_no_shared_files(study, serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    pool, processes, contact = ThreadPoolExecutor(1), [], tmp_path / "scheduler.json"

    def start(*arguments):
        common = ["--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", str(contact)]
        common += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(
            subprocess.Popen([sys.executable, "-m", "dask", *arguments, *common], stderr=subprocess.DEVNULL)
        )

    def progress(done, total):
        if done == 1:
            processes[-1].kill()

    try:
        start("scheduler", "--port", "0")
        with distributed.Client(scheduler_file=str(contact), timeout=120) as client:
            address = client.scheduler.address
            running = pool.submit(mercator.study.run, study, "out", scheduler=address, progress=progress)
            wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) == 10)
            os.remove("net.edge")  # the workers start afterwards, and have only what they are sent
            os.remove("mine.py")
            for _ in range(2):
                start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
            results = running.result(240)
            assert len(client.nthreads()) == 1
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert outcomes(results.rows) == outcomes(serial.rows)


def test_external_commands_and_failures(study):
    Path("peer.py").write_text(PEER)
    study.write_text("""
time_limit = 5
[[networks]]
path = "*.edge"
[[contenders]]
name = "=peer|<b>"
command = ["{python}", "peer.py", "{edges}", "{root}.txt", "$HOME; {seed}"]
coordinates = "{root}.txt"
columns = ["name", "r", "theta"]
degrees = true
skip_rows = 1
[[contenders]]
command = "sleep 600"
[[contenders]]
command = "no-such-program"
[[contenders]]
command = "true"
[[contenders]]
plugins = ["no-such-plugin"]
[[contenders]]
max_nodes = 10
""")
    results = mercator.study.run(study)
    assert [row["status"] for row in results.rows] == ["ok", "timeout", "failed", "failed", "failed"]
    assert (results.rows[0]["nll"], 0 < results.rows[0]["map"] < 0.2) == (None, True)
    causes = ["time limit of 5 s", "cannot run no-such-program", "no such file", "no plugin is called"]
    assert all(cause in row["error"] for cause, row in zip(causes, results.rows[1:], strict=True))
    assert ",'=peer|<b>," in Path("results/study/results.csv").read_text("utf-8")
    assert r"| =peer\|\<b\> |" in Path("results/study/summary.md").read_text("utf-8")


def test_a_plugin_joins_the_method_that_is_named(study):
    options = {"plugins": "mine.py:beta=9", "small": True}
    plain, joined = mercator.study.run(".", "out", method="fast", **options).rows[:2]
    assert (plain["contender"], joined["contender"]) == ("fast", "fast + mine.py:beta=9")
    assert (joined["beta"], joined["seconds_likelihood"]) == (9, None)
    with pytest.raises(mercator.InputError, match="needs a plugin"):
        mercator.study.run(".", method="fast")


def test_a_folder_of_networks_and_a_plugin_need_no_study_file(study, python):
    done = python("-m", "mercator", "study", ".", "--plugin", "mine.py:beta=9", "--small", "--strict", "-o", "out")
    assert done.returncode == 0, done.stderr
    assert "| net.edge | multiscale + mine.py:beta=9 | 1 |" in done.stdout
    assert "2 of 2 runs" in done.stderr


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seeds", "seed", "unknown key 'seed'; did you mean 'seeds'"),
        ("[1, 2]", "[1, 2", "not valid TOML"),
        ("150", '"many"', "networks 2: nodes must be a whole number"),
        ("net.edge", "absent", "there is no network at"),
        ("0.1", "1.5", "hide is a share"),
        ('"mine"', '"fast"', "2 contenders are called 'fast'"),
        ('"fast"', '"slow"', "contenders 1: method must be among"),
        ('name = "mine"', 'command = "x"', "does not suit a contender with a command"),
        ('name = "mine"', "options = {efort = 2}", "did you mean 'effort'"),
    ],
)
def test_a_faulty_study_file_is_explained(study, old, new, cause):
    study.write_text(STUDY.replace(old, new, 1))
    with pytest.raises(mercator.InputError, match=rf"study\.toml.*{cause}"):
        mercator.study.run(study)


def test_markdown_is_escaped_only_where_it_would_act():
    assert literal("hidden_mrr _x_ [a](b)\n$1") == r"hidden_mrr \_x\_ \[a\](b) \$1"
