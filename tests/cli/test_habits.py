"""What all commands and results have in common."""

import io
import pickle
from argparse import SUPPRESS
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mercator
from mercator.cli import main
from mercator.cli.arguments import COMMANDS, parser_for


@pytest.fixture
def run(capsys, edge_file):
    """Run a command beside net.edge and its map, and give all that it printed."""
    mercator.embed(edge_file, seed=1, threads=1, fast_mode=True)

    def run(line, status=0):
        try:
            code = main(line.split())
        except SystemExit as exit:
            code = exit.code
        output = capsys.readouterr()
        assert code == status, output.err
        return output.out + output.err

    return run


@pytest.mark.parametrize(
    ("line", "result"),
    [
        ("score net.inf_coord --sample 50", lambda path: mercator.score(path, sample=50)),
        ("validate net.inf_coord --samples 3", lambda path: mercator.validate(path, samples=3, seed=0)),
        ("predict net.inf_coord", mercator.predict),
        ("route net.inf_coord 0 1", lambda path: mercator.route(path, "0", "1")),
        ("communities net.inf_coord", mercator.communities),
        ("missing net.inf_coord -s 1 --threads 1", lambda path: mercator.missing_links(path, seed=1, threads=1)),
    ],
)
def test_the_csv_in_a_new_folder_is_the_results_dataframe(run, line, result):
    run(f"{line} -o new/folder/table.csv")
    names_as_text = dict.fromkeys(["name", "source", "target"], str)
    written = pd.read_csv("new/folder/table.csv", dtype=names_as_text)
    written = written.replace(r"^'", "", regex=True)  # the mark of text that looks like a formula
    assert len(written) > 1
    pd.testing.assert_frame_equal(written, result("net.inf_coord").to_dataframe(), check_dtype=False)


def test_the_other_tables(run):
    run("plugins -o plugins.csv")
    assert "onion" in pd.read_csv("plugins.csv")["name"].tolist()
    route = mercator.Route(["a", "b"], True)
    assert route.to_dataframe().to_dict("list") == {"step": [0, 1], "name": ["a", "b"]}
    regions = mercator.Uncertainty(["a"], np.array([0.5]), np.array([[1.0, 2.0]]), (2, 3), 5)
    assert regions.to_dataframe().iloc[0].to_dict() == {"name": "a", "angle_90": 0.5, "kappa_low": 1, "kappa_high": 2}
    validation = mercator.validate("net.inf_coord", samples=3)
    for table in "connection", "density", "nodes", "observed", "ensemble":
        assert list(validation.to_dataframe(table)) == list(getattr(validation, table))
    with pytest.raises(mercator.InputError, match="table must be one of"):
        validation.to_dataframe("samples")


def test_communities_are_still_an_array_and_predictions_a_list(embedded):
    groups = mercator.communities(embedded)
    plain = np.array(groups)
    assert (repr(groups), str(groups)) == (repr(plain), str(plain))
    for use in np.max, np.mean, np.bincount, lambda array: array == 0, lambda array: array[:3], lambda array: array[0]:
        assert type(use(groups)) is type(use(plain))
    assert pickle.loads(pickle.dumps(groups)).to_dataframe()["name"].tolist() == embedded.names
    with pytest.raises(mercator.InputError, match="knows its nodes"):
        np.sort(groups).to_dataframe()
    links = mercator.predict(embedded)
    assert isinstance(links, list)
    assert repr(links) == repr(list(links))


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("missing net.inf_coord -o net.edge", 1, "overwrite the input"),
        ("missing net.edge --pairs pairs.txt -o pairs.txt", 1, "overwrite the input"),
        ("score net.inf_coord -o absent/../net.edge", 1, "out of a folder that does not exist"),
        ("score net.inf_coord -o absent/", 1, "needs a file name"),
        ("predict net.inf_coord --node nobody -o absent/links.csv", 1, "nobody"),
        ("score net.inf_coord --json -o absent/scores.csv", 2, "not allowed with"),
        ("scroe net.inf_coord", 2, "did you mean `mercator score`?"),
        ("dist net.inf_coord", 2, "did you mean `mercator distances`?"),
        ("help", 2, "did you mean `mercator --help`?"),
        ("missing net.inf_coord net.edge -o net.inf_coord", 1, "overwrite the input"),
        ("missing net.edge net.inf_coord -o net.inf_coord", 1, "overwrite the input"),
        ("renormalise", 2, "did you mean `mercator renormalize`?"),
        ("communities net.inf_coord --sede=1", 2, "did you mean --seed?"),
        ("score.edge", 1, "no such file"),
    ],
)
def test_a_refusal_says_why_and_leaves_no_folder(run, line, status, cause):
    Path("pairs.txt").write_text("0 1\n")
    assert cause in run(line, status)
    assert not Path("absent").exists()


def test_a_file_that_is_named_nearly_as_a_command_is_embedded(run):
    Path("net.edge").rename("routes")
    assert "wrote maps/routes.inf_coord" in run("routes -f -o maps/routes")


def test_a_command_takes_the_network_before_the_map(run):
    assert "net.inf_coord is taken as the map" in run("extend net.edge net.inf_coord")
    Path("net.inf_coord").rename("map.inf_coord")
    assert "wrote map.extended.inf_coord" in run("extend net.edge map.inf_coord")
    run("export map.inf_coord -o map.csv")
    run("communities net.edge map.csv -o swapped.csv")
    run("communities map.csv net.edge -o usual.csv")
    assert Path("swapped.csv").read_text() == Path("usual.csv").read_text()


def test_missing_takes_a_map_and_its_network_in_either_order(run):
    run("missing net.inf_coord -s 1 -o found.csv")
    Path("net.edge").rename("moved.edge")
    for files in "net.inf_coord moved.edge", "moved.edge net.inf_coord":
        run(f"missing {files} -s 1 -o named.csv")
        assert Path("named.csv").read_text() == Path("found.csv").read_text()


def test_the_nearest_nodes_are_a_pair_of_arrays_and_a_table(run):
    embedding = mercator.load("net.inf_coord")
    sources = [embedding.names[5], embedding.names[2]]
    nearest = embedding.nearest(3, sources)
    indices, distances = nearest
    assert indices.shape == distances.shape == (2, 3)
    table = pickle.loads(pickle.dumps(nearest)).to_dataframe()
    assert table["source"].tolist() == 3 * sources[:1] + 3 * sources[1:]
    assert np.allclose(table["distance"], embedding.distance(zip(table["source"], table["target"], strict=True)))
    run(f"distances net.inf_coord --nearest 3 --sources {' '.join(sources)} -o nearest.csv")
    pd.testing.assert_frame_equal(pd.read_csv("nearest.csv", dtype={"source": str, "target": str}), table)
    with pytest.raises(mercator.InputError, match="only the result of `nearest`"):
        nearest._replace(indices=indices[::-1]).to_dataframe()


def test_a_function_takes_the_network_before_the_map(embedded, tmp_path):
    network, ends = embedded.network, embedded.names[:2]
    assert mercator.predict(network, embedded) == mercator.predict(embedded)
    assert mercator.route(network, embedded, *ends) == mercator.route(embedded, *ends)
    assert mercator.extend(network, embedded).names == embedded.names
    embedded.save(tmp_path / "map.inf_coord")
    embedded.save(export := tmp_path / "both.graphml")
    stream = io.StringIO((tmp_path / "map.inf_coord").read_text())
    assert mercator.score(stream, export)["nll"] == pytest.approx(mercator.score(network, embedded)["nll"])


def test_an_option_takes_one_kind_of_value_everywhere():
    values = defaultdict(set)
    for option in (option for command in COMMANDS for option in parser_for(command)._actions):
        for flag in option.option_strings if option.help != SUPPRESS else ():
            values[flag].add((option.metavar, option.nargs))
    assert {flag for flag in values if len(values[flag]) > 1} <= {"-o", "--output"}


def test_the_former_spellings_work(run):
    first, second = mercator.load("net.inf_coord").names[:2]
    table = run(f"distances net.inf_coord --sources {first} --targets {second}")
    assert table.startswith(f"name,{second}\n{first},")
    assert run(f"distances net.inf_coord --rows {first} --columns {second}") == table
    features = run("features net.inf_coord --n-features 2")
    assert features.startswith("name,f1,f2\n")
    assert run("features net.inf_coord --width 2") == features


@pytest.mark.parametrize(
    ("options", "flag"),
    [
        ("--font-size 500", "--font-size"),
        ("--font-size -1", "--font-size"),
        ("--max-links -1", "--max-links"),
        ("--community-names r --regions r", "--community-names"),
    ],
)
def test_a_message_spells_a_flag_as_it_is_typed(run, options, flag):
    pytest.importorskip("matplotlib")
    assert flag in run(f"plot net.inf_coord {options}", 1)


def test_a_matrix_that_is_too_large_names_the_flag_for_fewer_rows(run, monkeypatch):
    monkeypatch.setattr("mercator.model.distances.MEMORY_SHARE", 0)
    assert "ask for part with --sources, or" in run("distances net.inf_coord", 1)


def test_a_figure_says_why_it_has_no_links(run):
    pytest.importorskip("matplotlib")
    assert "no links are drawn" not in run("plot net.inf_coord --dpi 30")
    Path("net.edge").unlink()
    assert "no links are drawn" in run("plot net.inf_coord --dpi 30")
    assert "--links has no effect" in run("plot net.inf_coord --dpi 30 --links curved")
