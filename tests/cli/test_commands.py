import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mercator
from mercator.cli import main
from mercator.cli.arguments import COMMANDS


@pytest.fixture
def run(capsys, edge_file):
    def run(line, status=0):
        try:
            code = main(line.split())
        except SystemExit as exit:
            code = exit.code
        output = capsys.readouterr()
        assert code == status, output.err
        return output

    return run


@pytest.fixture
def saved(embedded, edge_file):
    embedded.save("net.inf_coord")
    return "net.inf_coord net.edge"


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(run, command):
    assert run(f"{command} --help").out.startswith(f"usage: mercator {command}")


def test_embedding_prints_a_summary_and_matches_the_library(run, embedded):
    summary = run("-s 1 net.edge").out
    assert f"nodes {len(embedded)}, links {embedded.network.n_links:,}, beta {embedded.beta:.4g}, mu " in summary
    assert all(stage in summary for stage in mercator.hookspecs.STAGES)
    assert np.array_equal(mercator.load("net.inf_coord").theta, embedded.theta)
    assert "likelihood" in Path("net.inf_log").read_text()


def test_the_originals_flags(run):
    assert run("-qfkgcv -b 2.5 -s 4 -o out net.edge") == ("", "")
    result = mercator.load("out.inf_coord")
    assert (result.method, result.beta, result.seed, "kappa" in result.stages) == ("fast", 2.5, 4, False)
    assert [Path(f"out.{end}").exists() for end in ("inf_coord_raw", "inf_vprop", "inf_log")] == [True, True, False]
    assert "beta 2.5" in run("embed net.edge -a -r out.inf_coord -o out --effort 0.1").err
    assert mercator.load("out.inf_coord").mu == result.mu
    run("-fm -b 2.5 net.edge")
    mean_degree = mercator.read("net.edge").degrees.mean()
    assert mercator.load("net.inf_coord").mu == pytest.approx(2.5 * np.sin(np.pi / 2.5) / (2 * np.pi * mean_degree))


def test_standard_input_goes_to_standard_output(python, edge_file):
    done = python("-m", "mercator", "-f", "-", input=edge_file.read_text())
    assert np.loadtxt(done.stdout.splitlines()).shape == (mercator.read(edge_file).n_nodes, 4)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("absent.edge", 1, "absent.edge: no such file"),
        ("bad.edge", 1, "bad.edge, line 2"),
        ("-b -3 net.edge", 1, "beta must be a positive number"),
        ("-s x net.edge", 2, "invalid int value"),
        ("--format dot net.edge", 1, "format must be one of"),
        ("--plugin nothing net.edge", 1, "no plugin is called 'nothing'"),
        ("-f --method paper net.edge", 1, "cannot go with"),
        ("score net.edge net.edge", 1, "net.edge, line 1"),
    ],
)
def test_a_fault_is_one_line(run, line, status, cause):
    Path("bad.edge").write_text("a b\nc\n")
    (message,) = run(line, status).err.splitlines()
    assert cause in message


def test_a_terminal_shows_progress_and_ctrl_c_leaves_the_earlier_map(saved):
    before, (terminal, device), shown = Path("net.inf_coord").read_bytes(), pty.openpty(), b""
    command = [sys.executable, "-m", "mercator", "--effort", "1000", "net.edge"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731  (a background job ignores it)
    with subprocess.Popen(command, stderr=device, preexec_fn=restore, env=os.environ | {"COLUMNS": "80"}) as process:
        os.close(device)
        while b"likelihood" not in shown:
            shown += os.read(terminal, 999)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    os.close(terminal)
    assert b"[####" in shown or b"[----" in shown
    assert Path("net.inf_coord").read_bytes() == before


def test_generate_embed_and_score(run):
    run("generate made --nodes 300 --beta 3 -s 1")
    run("made.edge -s 1 --effort 0.3")
    assert json.loads(run("score made.inf_coord made.edge --truth made.truth --json").out)["cscore"] > 0.9
    run("generate again --from made.inf_coord -s 1")
    assert mercator.read("again.edge").n_links == pytest.approx(mercator.read("made.edge").n_links, rel=0.1)
    Path("kappa.txt").write_text("# hidden degrees\n" + "4\n" * 50)
    assert "nodes 50 " in run("generate given --kappa kappa.txt").out


def test_predict_route_and_export(run, saved, embedded):
    first, second, chance = mercator.predict(embedded, top=1)[0]
    assert run(f"predict {saved} -n 1").out == f"source,target,probability\n{first},{second},{chance}\n"
    assert run(f"route {saved} {first} {second}").out.split() == list(
        map(str, mercator.route(embedded, first, second).path)
    )
    run(f"export {saved} -o map.graphml --align net.inf_coord")
    assert mercator.read("map.graphml").n_links == embedded.network.n_links
    assert "overwrite the input" in run(f"export {saved} -o net.edge", 1).err


def test_pictures_and_pages(run, saved):
    pytest.importorskip("matplotlib")
    assert "zeta_triangles" in run(f"validate {saved} --samples 5 --plot panel.png -o checks").out
    for line in f"plot {saved}", "plot net.inf_coord --truth net.inf_coord -o angles.png", f"report {saved}", "demo":
        run(line)
    for name in "panel.png", "net.png", "angles.png", "mercator-demo/demo.png":
        assert Path(name).read_bytes().startswith(b"\x89PNG")
    assert all("data:image/png" in Path(name).read_text("utf-8") for name in ("net.html", "mercator-demo/demo.html"))


def test_a_missing_extra_names_its_install_command(run, saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "pip install matplotlib" in run(f"plot {saved}", 1).err
    assert "no validation plots" in run(f"report {saved}").err
