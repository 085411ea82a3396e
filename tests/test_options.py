"""An option acts or says why it does not, and no file is lost."""

import dataclasses
import os
import pickle
import signal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.cli import main

PAJEK = "*Vertices 3\n*Edges\n1 2 5\n2 3 7\n"
OWN_LINKS = "1 2\n2 3\n"


@pytest.mark.parametrize(
    ("source", "option"),
    [
        (mercator.Network("abc", [(0, 1), (1, 2)]), {"weights": "cost"}),
        (PAJEK, {"weights": "cost"}),
        (PAJEK, {"columns": "1,2"}),
        (PAJEK, {"delimiter": ";"}),
        ("0 1 1\n1 0 1\n1 1 0\n", {"header": False}),
        (nx.path_graph(3), {"columns": [1, 2]}),
        (np.ones((4, 4)), {"weights": 3}),
        ([(1, 2), (2, 3)], {"encoding": "utf-8"}),
        ([(1, 2), (2, 3)], {"format": "gml"}),
        ([(1, 2), (2, 3)], {"member": "a"}),
    ],
)
def test_a_reading_option_that_cannot_act(source, option, tmp_path):
    if isinstance(source, str):
        (tmp_path / "net").write_text(source)
        source = tmp_path / "net"
    with pytest.warns(mercator.MercatorWarning, match=f"`{next(iter(option))}=` has no effect"):
        assert np.array_equal(mercator.read(source, **option).links, mercator.read(source).links)


@pytest.mark.parametrize(
    "options",
    [
        {"effort": 3},
        {"all_beta": False, "beta": 0.5},
        {"output_name": "x", "write": False},
        {"screen_mode": True, "quiet_mode": True},
    ],
    ids=str,
)
def test_an_option_of_embed_that_cannot_act(options, planted):
    with pytest.warns(mercator.MercatorWarning, match=f"`{next(iter(options))}=.* has no effect"):
        mercator.embed(planted.network, method="fast", **options)


@pytest.fixture
def run(edge_file, embedded, capsys):
    """Run a command beside the user's net.edge and a map that does not name it. Gives standard error."""
    embedded.save("map.inf_coord")

    def run(line, status=0):
        assert main(line.split()) == status
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    "flag", ["--kind directed", "--beta 3", "--dimension 2", "--n-nodes 9", "--degree 3", "--nu 1"]
)
def test_generating_from_a_map_says_that_the_model_is_the_maps(run, flag):
    assert f"{flag.split()[0]} has no effect" in run(f"generate drawn --from map.inf_coord {flag}")


def test_flags_of_plot_and_export_that_cannot_act(run):
    assert "--backbone has no effect" in run("export map.inf_coord -o map.csv --backbone 0.1")
    pytest.importorskip("matplotlib")
    assert "--size and --links have no effect" in run("plot map.inf_coord --truth map.inf_coord --size 2 --links none")
    assert "--labels has no effect" in run("plot map.inf_coord --labels 3 --label 1")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("generate mine --nodes 50", "mine.edge"),
        ("generate mine --nodes 50", "mine.truth"),
        ("generate mine --from map.inf_coord", "mine.edge"),
        ("renormalize map.inf_coord net.edge -o mine", "mine.edge"),
        ("renormalize map.inf_coord net.edge -o mine", "mine.members.csv"),
        ("extend map.inf_coord net.edge", "map.extended.inf_coord"),
        ("-f net.edge", "net.inf_coord"),
        ("plot map.inf_coord --labels 0", "map.png"),
        ("report map.inf_coord net.edge --no-missing", "map.html"),
    ],
)
def test_a_command_replaces_only_its_own_output(run, line, name):
    if name.endswith(".png"):
        pytest.importorskip("matplotlib")
    Path(name).write_text(OWN_LINKS)
    assert "--force" in run(line, status=1)
    assert Path(name).read_text() == OWN_LINKS
    run(f"{line} --force")
    run(line)
    assert Path(name).read_bytes() != OWN_LINKS.encode()


def test_an_embedded_or_edited_edge_list_is_the_users(run):
    run("-f net.edge")
    assert "--force" in run("generate net", status=1)
    run("generate made --nodes 50")
    run("generate made --from made.truth")
    run("-f made.edge")
    assert "overwrite the input" in run("generate made --from made.inf_coord", status=1)
    with open("made.edge", "a") as file:
        file.write("1 new\n")
    assert "--force" in run("generate made", status=1)


def test_the_output_of_an_earlier_release_is_ours_and_the_originals_is_not(run):
    run("generate old --nodes 50")
    lines = Path("old.truth").read_text().splitlines(keepends=True)
    Path("old.truth").write_text("".join(line for line in lines if "provenance" not in line))
    Path("old.edge").touch()  # that release wrote it last
    run("generate old --nodes 50")
    for name in "theirs.inf_coord", "theirs.inf_pconn":
        Path(name).write_text("# by another program\n")
    assert "--force" in run("validate map.inf_coord net.edge -o theirs", status=1)


def test_the_network_that_a_map_names_is_never_replaced(run, edge_file):
    before = edge_file.read_bytes()
    run("-f net.edge")
    assert "overwrite the input" in run("features net.inf_coord -o net.edge", status=1)
    with pytest.raises(mercator.OutputError, match="overwrite the input"):
        mercator.load("net.inf_coord").save("net.edge")
    assert edge_file.read_bytes() == before


def test_sigterm_leaves_no_temporary_file(python, tmp_path):
    script = """
import os, signal, time
from mercator.io.atomic import replacing, scratch_file
with replacing("map") as file, scratch_file() as scratch:
    scratch.touch()
    file.write("half")
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(60)
"""
    (tmp_path / "map").write_text("whole")
    assert python("-c", script, cwd=tmp_path, env=os.environ | {"TMPDIR": str(tmp_path)}).returncode == -signal.SIGTERM
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"map": "whole"}


def test_a_subnetwork_is_chosen_by_a_mask_or_by_indices():
    path = mercator.Network("abcd", [(0, 1), (1, 2), (2, 3)])
    part = path.subnetwork([False, True, True, True])
    assert (part.names, part.links.tolist()) == (["b", "c", "d"], [[0, 1], [1, 2]])
    for nodes in [True, False], [0, 0], [4], [0.5], ["a"], [[0, 1]]:
        with pytest.raises(mercator.InputError):
            path.subnetwork(nodes)


def test_names_are_distinct():
    assert mercator.Network([-1, -2], [(0, 1)]).n_nodes == 2  # these two have one hash
    with pytest.raises(mercator.InputError, match="2 are called 'a'"):
        mercator.Network("aba", [(0, 1)])
    with pytest.raises(mercator.InputError, match="2 are called 'a'"):
        mercator.Embedding("aa", [1, 1], [0, 1], 2, 1)


def test_a_small_map_has_nearest_nodes():
    assert mercator.generate(10, mean_degree=3, seed=1)[1].nearest().indices.shape == (10, 9)


def test_positions_and_theta_follow_each_other():
    embedding = mercator.Embedding("ab", [1, 1], [0.1, 7], 2, 1)
    assert "positions" in {field.name for field in dataclasses.fields(embedding)}
    assert dataclasses.replace(embedding, theta=[1, 2]).theta.tolist() == [1, 2]
    embedding.theta[1] = np.pi / 2
    assert embedding.positions[1] == pytest.approx([0, 1])
    embedding.positions = [[0, 2], [-1, 0]]
    assert embedding.theta == pytest.approx([np.pi / 2, np.pi])


def test_results_that_an_earlier_release_pickled_still_open():
    assert pickle.loads(b"cmercator.analysis.routing\nRoute\n(]I01\ntR.") == mercator.Route([], True)
    assert pickle.loads(b"cmercator.analysis.scores\nScores\n.") is mercator.Scores
