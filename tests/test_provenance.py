"""A map remembers how it was made, and every analysis and command replays that."""

import io
import json
import pickle
import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest

import mercator
from mercator.cli import main
from mercator.fingerprint import fingerprint

THIN = {"backbone": 0.2, "weights": "cost"}
PLUGIN = """
from pathlib import Path
import mercator

Path("imported").touch()

@mercator.hookimpl
def mercator_beta():
    return 3.0
"""


@pytest.fixture(scope="module")
def rows():
    """Links with two columns of weights: one of noise, and one that is high where the ends are near."""
    network, truth = mercator.generate(200, mean_degree=24, beta=2.5, seed=1)
    nearness = truth.probability(network.links.tolist()) ** 8 * 50 + 0.1
    noise = np.random.default_rng(0).lognormal(0, 1.5, network.n_links)
    return [f"n{i},n{j},{a:.4f},{b:.4f}\n" for (i, j), a, b in zip(network.links, noise, nearness, strict=True)]


def write(path, rows):
    Path(path).write_text("source,target,weight,cost\n" + "".join(rows))


@pytest.fixture
def thinned(rows, tmp_path, monkeypatch):
    """The map m.inf_coord of a backbone of w.csv."""
    monkeypatch.chdir(tmp_path)
    write("w.csv", rows)
    return mercator.embed("w.csv", "m", seed=1, effort=0.2, components="all", **THIN)


@pytest.fixture
def silent():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def links_of(network):
    return {frozenset((network.names[i], network.names[j])) for i, j in network.links.tolist()}


@pytest.mark.parametrize("network", [[], ["w.csv"]])
def test_the_command_scores_the_network_that_was_embedded(thinned, capsys, network):
    assert main(["score", "m.inf_coord", *network, "--json"]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out)["map"] == pytest.approx(mercator.score(thinned)["map"])
    assert "warning" not in output.err


@pytest.mark.parametrize(
    "command",
    ["validate --samples 2", "predict", "communities", "renormalize", "extend", "route n1 n1", "export -o m.graphml"],
)
def test_commands_find_the_network(thinned, capsys, command):
    name, *rest = command.split()
    assert main([name, "m.inf_coord", *rest]) == 0
    assert "warning" not in capsys.readouterr().err
    assert name != "export" or links_of(mercator.read("m.graphml")) == links_of(thinned.network)


def test_the_same_network_in_other_forms_needs_no_warning(thinned, rows, silent):
    write("shuffled.csv", rows[::-1])
    thinned.save("thin.graphml")
    Path("thin.edge").write_text("".join(f"{b} {a}\n" for a, b in map(sorted, links_of(thinned.network))))
    forms = "shuffled.csv", "thin.graphml", io.StringIO(Path("w.csv").read_text()), thinned.network
    assert [mercator.score("m.inf_coord", form)["nll"] for form in forms] == pytest.approx(
        [mercator.score(thinned)["nll"]] * len(forms)
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the network lacks")  # an edge list has no lone nodes
        assert mercator.score("m.inf_coord", "thin.edge")["nll"] == pytest.approx(mercator.score(thinned)["nll"])


@pytest.mark.parametrize("row", [0, 1, 2, 700])
def test_an_input_that_lost_a_row_is_thinned_alike_with_a_warning(thinned, rows, row):
    write("w.csv", rows[:row] + rows[row + 1 :])
    with pytest.warns(mercator.MercatorWarning, match=r"that the map was made from.*(fewer|more|not the same)"):
        scores = mercator.score("m.inf_coord")
    assert scores["map"] == pytest.approx(mercator.score(thinned)["map"], abs=0.01)


def test_an_option_overrides_the_recorded_one_with_a_warning(thinned, capsys):
    assert main(["score", "m.inf_coord", "--weights", "weight"]) == 0
    assert "its weights or its thinning differ" in capsys.readouterr().err


def test_as_many_other_links_are_noticed(embedded):
    names = np.roll(embedded.names, 1).tolist()
    with pytest.warns(mercator.MercatorWarning, match="as many links.*but not the same"):
        mercator.score(embedded, mercator.Network(names, embedded.network.links), sample=5)


def test_an_extended_map_records_the_larger_network(rows, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write("old.csv", [row for row in rows if "n19" not in row])
    write("w.csv", rows)
    mercator.embed("old.csv", "m", seed=1, effort=0.2, **THIN)
    assert main(["extend", "m.inf_coord", "w.csv", "-o", "larger.inf_coord"]) == 0
    capsys.readouterr()
    assert main(["export", "larger.inf_coord", "-o", "larger.graphml"]) == 0
    assert "made from" not in capsys.readouterr().err
    assert links_of(mercator.read("larger.graphml")) >= links_of(mercator.read("w.csv", **THIN).largest_component())
    assert links_of(mercator.read("larger.graphml")) <= links_of(mercator.read("w.csv", **THIN))


@pytest.mark.parametrize("network", [[], ["w.csv"]])
def test_resuming_keeps_the_backbone(thinned, network):
    assert main([*network, "-r", "m.inf_coord", "-o", "again", "--effort", "0.2"]) == 0
    again = mercator.load("again.inf_coord")
    assert (again.thinning, again.provenance.embedded) == (thinned.thinning, fingerprint(thinned.network))


def test_a_link_of_the_input_is_never_listed_as_missing(thinned):
    known = links_of(mercator.read("w.csv"))
    network = mercator.read("w.csv", **THIN)
    weak = [tuple(min(known - links_of(network), key=sorted))]
    for listed in (
        mercator.predict("m.inf_coord", top=20),
        mercator.predict(pickle.loads(pickle.dumps(thinned)), top=20, node="n1"),
        mercator.missing_links(network, top=20, dimensions=[], seed=1),
    ):
        assert len(listed) == 20
        assert known.isdisjoint(frozenset(link[:2]) for link in listed)
    assert mercator.missing_links(network, pairs=weak, dimensions=[], seed=1)[0][2] == 1


def test_the_network_is_looked_for_only_beside_the_map_or_below_it(thinned):
    Path("data").mkdir()
    shutil.move("w.csv", "data")
    with pytest.raises(mercator.InputError, match=r"'w\.csv', is not beside it"):
        mercator.score("m.inf_coord")
    mercator.embed("data/w.csv", "m", method="fast", **THIN)
    shutil.copytree(".", "../moved", dirs_exist_ok=True)
    assert mercator.score("../moved/m.inf_coord", sample=5)["degree_gap"] < 0.5
    Path("maps").mkdir()
    Path("maps/link.csv").symlink_to("../data/w.csv")
    for outside in "../data/w.csv", str(Path("data/w.csv").absolute()), "link.csv":
        Path("maps/m.inf_coord").write_text(Path("m.inf_coord").read_text().replace("data/w.csv", outside))
        with pytest.raises(mercator.InputError, match="pass its network"):
            mercator.score("maps/m.inf_coord")


def test_a_map_without_provenance_is_thinned_as_its_release_did(rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("w.csv", rows)
    made = mercator.embed("w.csv", backbone=0.3, method="fast")
    lines = Path("w.inf_coord").read_text().splitlines(keepends=True)
    Path("old.inf_coord").write_text("".join(line for line in lines if "provenance" not in line))
    assert mercator.load("old.inf_coord").provenance is None
    assert mercator.score("old.inf_coord", "w.csv")["nll"] == pytest.approx(mercator.score(made)["nll"])
    with pytest.raises(mercator.InputError, match="pass its network"):
        mercator.score("old.inf_coord")
    write("w.csv", rows[1:])
    with pytest.warns(mercator.MercatorWarning, match="not thinned alike"):
        mercator.score("old.inf_coord", "w.csv")


@pytest.mark.parametrize(
    ("old", "new"), [('"backbone", "level"', '"eval", "level"'), ('"cost"', "[]"), ("0.2, ", "-1, ")]
)
def test_a_damaged_provenance_is_named(thinned, old, new):
    head, _, footer = Path("m.inf_coord").read_text().partition("provenance")
    assert old in footer
    Path("m.inf_coord").write_text(head + "provenance" + footer.replace(old, new))
    with pytest.raises(mercator.InputError, match="provenance is damaged"):
        mercator.load("m.inf_coord")


def test_the_fingerprint_is_fixed_and_knows_directions():
    path = mercator.Network([7, "é", "b"], [(0, 1), (1, 2)])
    assert fingerprint(path) == fingerprint(mercator.Network(["b", "e\u0301", "7"], [(2, 1), (0, 1)]))
    assert fingerprint(path) == (2, "e2ffcddda4018bca")
    there, back = (mercator.Network("ab", [link], kind="directed") for link in [(0, 1), (1, 0)])
    assert fingerprint(there) != fingerprint(back)


def test_uncertainty_refits_with_the_plugins_and_a_file_never_loads_one(edge_file):
    Path("fixed.py").write_text(PLUGIN)
    made = mercator.embed(edge_file, method="fast", plugins=["fixed.py"], seed=1)
    assert mercator.uncertainty(made, replicas=5).beta == (3, 3)
    Path("imported").unlink()
    with pytest.raises(mercator.PluginError, match=r"fixed\.py.*plugins="):
        mercator.uncertainty("net.inf_coord", replicas=5)
    with pytest.warns(mercator.MercatorWarning, match=r"fixed\.py.*plugins="):
        mercator.embed(edge_file, inf_coord="net.inf_coord", write=False)
    assert not Path("imported").exists()
    assert mercator.uncertainty("net.inf_coord", replicas=5, plugins=["fixed.py"]).beta == (3, 3)


def test_uncertainty_replays_a_built_in_plugin(edge_file):
    mercator.embed(edge_file, method="fast", plugins=["given-beta:beta=3"], seed=1)
    assert mercator.uncertainty("net.inf_coord", replicas=5).beta == (3, 3)


def test_a_given_beta_outlasts_a_resume(edge_file):
    mercator.embed(edge_file, method="fast", beta=3, seed=1)
    mercator.embed(edge_file, inf_coord="net.inf_coord", effort=0.1, seed=1)
    assert mercator.uncertainty("net.inf_coord", replicas=5).beta == (3, 3)


def test_a_resume_records_only_the_stages_that_shaped_the_map(planted, embedded):
    @mercator.hookimpl
    def mercator_likelihood(theta, rng):
        return rng.permutation(theta)

    kept = mercator.embed(planted.network, inf_coord=embedded, method="paper", plugins=[mercator_likelihood])
    assert np.array_equal(kept.theta, embedded.theta)
    assert [record.plugin for record in kept.stages.values()] == [record.plugin for record in embedded.stages.values()]
    assert (kept.method, kept.provenance.recipe) == (embedded.method, embedded.provenance.recipe)
    polished = mercator.embed(planted.network, inf_coord=mercator.embed(planted.network, method="fast"), effort=0.2)
    assert (polished.stages["beta"].plugin, polished.stages["likelihood"].plugin) == ("clustering", "multiscale")


def test_a_resume_obeys_all_beta_and_numeric_mu():
    network = mercator.generate(300, beta=0.6, seed=1)[0].largest_component()

    def embed(start=None, **options):
        return mercator.embed(network, inf_coord=start, method="fast", seed=1, **options)

    free = embed()
    held = embed(free, all_beta=False)
    assert (free.beta < 1, held.beta, embed(held).beta, embed(held, all_beta=True).beta) == (
        True,
        1.01,
        1.01,
        free.beta,
    )
    analytic = embed(free, numeric_mu=False)
    assert (analytic.beta, embed(analytic).mu) == (free.beta, analytic.mu)
    assert analytic.mu == embed(beta=free.beta, numeric_mu=False).mu != free.mu


def test_every_way_to_a_changed_network_says_so(thinned, rows, capsys):
    write("w.csv", rows[: len(rows) // 4])
    for command in "extend m.inf_coord", "missing m.inf_coord -n 1", "-r m.inf_coord -o part --effort 0.1":
        assert main(command.split()) == 0
        assert capsys.readouterr().err.count("not the network that the map was made from") == 1
    assert mercator.load("part.inf_coord").thinning["backbone"] == 0.2
    assert any("not the network" in text for text in mercator.load("m.extended.inf_coord").warnings)


def test_a_changed_copy_of_the_thinned_links_is_not_thinned_again(thinned):
    kept = [f"{a},{b},1,{data['weight']}\n" for a, b, data in thinned.to_networkx().edges(data=True)]
    write("thin.csv", [*kept[1:], "n1,new,1,5\n"])
    with pytest.warns(mercator.MercatorWarning, match="not thinned again"):
        assert mercator.extend(thinned, "thin.csv").network.n_links == len(kept)


@pytest.mark.parametrize("ending", ["graphml", "gml", "net"])
def test_an_export_keeps_the_provenance(thinned, ending):
    thinned.save(f"m.{ending}")
    exported = mercator.load(f"m.{ending}")
    assert exported.provenance == thinned.provenance
    with pytest.warns(mercator.MercatorWarning, match="some may be listed"):
        mercator.predict(exported)
    assert mercator.predict(exported, "w.csv") == mercator.predict(thinned)
    resumed = mercator.embed(f"m.{ending}", inf_coord=thinned, effort=0.1, write=False)
    assert (resumed.provenance.layout, resumed.thinning) == (thinned.provenance.layout, thinned.thinning)


def test_resuming_with_no_network_named_replaces_only_that_map(thinned):
    assert main(["-r", "m.inf_coord", "--threshold", "0.05", "--effort", "0.1"]) == 0
    assert [path.name for path in Path().glob("*.inf_coord")] == ["m.inf_coord"]
    assert mercator.load("m.inf_coord").provenance.thinning == (("threshold", 0.05), ("backbone", 0.2))
