import csv
import errno
import io
import os
import signal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mercator
from mercator.io.networks.edge_writer import edge_lines

# A file in format version 1. It must open, whole, in every later release.
VERSION_1 = """\
# =~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=
# Written by:            Mercator for Python 0.1.0
# Method:                paper
# Seed:                  7
# Edgelist file:         net.edge
#
# Parameters
#   - nb. vertices:      2
#   - beta:              25.0
#   - mu:                0.125
#   - radius_S1:         0.3183098861837907
#   - radius_H2:         3.2557176727807624
#   - kappa_min:         1.0
# =~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=
#        Vertex       Inf.Kappa       Inf.Theta    Inf.Hyp.Rad.
            007                    1.0                    0.5                   3.25
     New%20York                    2.0                    3.0                   1.75
#
# =~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=
# Names are percent-encoded where they need it: %20 is a space, %23 a hash sign, %25 a percent sign.
#   - format_version: 1
#   - name_type: "text"
#   - escaped: true
#   - version: "0.1.0"
#   - method: "paper"
#   - seed: 7
#   - bound: "upper"
#   - plugins: {"beta": "clustering"}
#   - warnings: ["mind this"]
#   - omitted: %231
# =~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=~=
"""


def named(names):
    rng = np.random.default_rng(0)
    return mercator.Embedding(names, rng.random(len(names)) + 1, rng.random(len(names)), 1 / 3, 1e-5)


def rows(embedding):
    return dict(zip(embedding.names, np.c_[embedding.kappa, embedding.theta, embedding.r].tolist(), strict=True))


def test_format_version_1_opens_whole():
    loaded = mercator.load(io.StringIO(VERSION_1))
    assert rows(loaded) == {"007": [1, 0.5, 3.25], "New York": [2, 3, 1.75]}
    assert (loaded.beta, loaded.mu, loaded.beta_bound, loaded.omitted) == (25, 0.125, "upper", ["#1"])
    assert (loaded.method, loaded.seed, loaded.version, loaded.warnings) == ("paper", 7, "0.1.0", ["mind this"])
    assert loaded.stages["beta"].plugin == "clustering"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (VERSION_1.replace("format_version: 1", "format_version: 3"), "needs a newer Mercator"),
        (VERSION_1[:-400], "truncated"),
        (VERSION_1.replace("3.25\n", "x\n"), "line 16: a row"),
        (VERSION_1.replace("New%20York", "007"), "already on line 16"),
    ],
    ids=range(4),
)
def test_a_damaged_file_is_refused(content, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.load(io.StringIO(content))


TEXT = st.one_of(st.text(), st.text(' #%"2A0\t\n\u00a0', max_size=4))


@given(
    st.one_of(
        *(
            st.lists(kind, min_size=2, unique=True)
            for kind in (TEXT, st.integers(), TEXT | st.integers() | st.tuples(TEXT, st.integers()))
        )
    )
)
def test_any_names_and_numbers_survive_exactly(tmp_path, names):
    embedding = named(names[1:])
    embedding.omitted = names[:1]
    embedding.save(tmp_path / "map.inf_coord")
    loaded = mercator.load(tmp_path / "map.inf_coord")
    assert (rows(loaded), loaded.beta, loaded.mu, loaded.omitted) == (rows(embedding), 1 / 3, 1e-5, names[:1])


def test_others_read_it_by_line_with_numpy_and_with_pandas(embedded, tmp_path):
    embedded.save(path := tmp_path / "map.inf_coord")
    lines = path.read_text().splitlines()
    assert [line[0] == "#" for line in lines[:16]] == [True] * 15 + [False]
    keys = ["nb. vertices", "beta", "mu", "radius_S1", "radius_H2", "kappa_min"]
    assert [line[6:].partition(":")[0] for line in lines[7:13]] == keys
    assert (int(lines[7].split()[-1]), float(lines[8].split()[3]), float(lines[9].split()[3])) == (
        len(embedded),
        embedded.beta,
        embedded.mu,
    )
    wanted = np.c_[embedded.names, embedded.kappa, embedded.theta, embedded.r]
    assert np.array_equal(np.loadtxt(path), wanted)
    assert np.allclose(pd.read_csv(path, sep=r"\s+", comment="#", header=None), wanted, rtol=1e-12)


def test_odd_names_leave_four_columns_for_pandas(tmp_path):
    named(["a b", "#1", '"x', "50%"]).save(path := tmp_path / "map.inf_coord")
    assert pd.read_csv(path, sep=r"\s+", comment="#", header=None)[0].tolist() == ["50%", "%22x", "%231", "a%20b"]


def test_csv_keeps_formulas_as_text(tmp_path):
    embedding = named(["=1+1", "@x", "-2", "a,b", "plain"])
    embedding.save(tmp_path / "map.csv")
    with open(tmp_path / "map.csv", newline="") as file:
        found = list(csv.DictReader(file))
    assert [row["name"] for row in found] == ["'=1+1", "'@x", "'-2", "a,b", "plain"]
    assert [float(row["theta"]) for row in found] == embedding.theta.tolist()


def test_graphml_holds_the_map_and_the_links(tmp_path):
    embedding = mercator.embed(nx.relabel_nodes(nx.karate_club_graph(), {0: "<a & b>"}), method="fast")
    embedding.save(tmp_path / "map.graphml")
    graph = nx.read_graphml(tmp_path / "map.graphml")
    assert (graph.nodes["<a & b>"]["theta"], graph.graph["beta"]) == (embedding.theta[0], embedding.beta)
    assert graph.number_of_edges() == 78


def test_written_edge_lists_read_back():
    network = mercator.read([("a b", '"c"'), ('"c"', "#d"), ("#d", "e,f")])
    again = mercator.read(io.StringIO("".join(edge_lines(network))), header=False)
    assert (again.names, again.links.tolist()) == (network.names, network.links.tolist())


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_earlier_file(embedded, tmp_path, monkeypatch, fault):
    def fail(descriptor):
        raise fault

    (path := tmp_path / "map.inf_coord").write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(mercator.OutputError if isinstance(fault, OSError) else KeyboardInterrupt):
        embedded.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_a_kill_in_the_middle_of_a_write_leaves_the_earlier_file(tmp_path, python):
    (path := tmp_path / "map").write_text("earlier")
    code = f"""
import os
from mercator.io.atomic import write_text
write_text({str(path)!r}, ("x" * 99999 if i < 9 else os.kill(os.getpid(), 9) for i in range(10)))"""
    assert python("-c", code).returncode == -signal.SIGKILL
    assert path.read_text() == "earlier"


def test_an_unwritable_path_is_reported_before_the_work(edge_file):
    with pytest.raises(mercator.OutputError, match="cannot be written: Not a directory"):
        mercator.embed(edge_file, "net.edge/map", progress=lambda stage, share: pytest.fail("the work started"))


def test_no_output_overwrites_the_input(edge_file):
    before, trap = edge_file.read_bytes(), edge_file.with_name("out.inf_log")
    trap.symlink_to(edge_file)
    with pytest.raises(mercator.OutputError, match="overwrite the input"):
        mercator.embed(edge_file, "out")
    with pytest.raises(mercator.OutputError, match="overwrite the input"):
        mercator.embed(edge_file, method="fast").save(edge_file)
    assert edge_file.read_bytes() == before


@pytest.mark.parametrize("dimension", [1, 3])
def test_a_table_without_kappa_gives_it_from_the_radii_up_to_a_factor(tmp_path, dimension):
    truth = mercator.generate(60, dimension=dimension, seed=1)[1]
    truth.to_dataframe().drop(columns="kappa").to_csv(tmp_path / "map.csv", index=False)
    assert mercator.load(tmp_path / "map.csv").kappa == pytest.approx(truth.kappa / truth.kappa.min())


@pytest.mark.parametrize("passed_as", ["path", "link", "open file", "descriptor"])
def test_no_output_overwrites_the_node_table(tmp_path, passed_as):
    table = "name,group\na,1\nb,2\n"
    (path := tmp_path / "nodes.csv").write_text(table)
    (link := tmp_path / "link.csv").symlink_to(path)
    with open(path) as file, open(os.open(path, os.O_RDONLY)) as unnamed_file:
        nodes = {"path": str(path), "link": link, "open file": file, "descriptor": unnamed_file}[passed_as]
        with pytest.raises(mercator.OutputError, match="overwrite the node table"):
            named(["a", "b"]).save(path, nodes=nodes)
    assert path.read_text() == table


def test_a_node_table_in_memory_may_go_into_an_existing_file(tmp_path):
    (path := tmp_path / "map.csv").write_text("earlier")
    named(["a", "b"]).save(path, nodes=io.StringIO("name,group\na,1\nb,2\n"))
    assert pd.read_csv(path)["group"].tolist() == [1, 2]
