"""Files in every format, as people save them."""

import contextlib
import gzip
import io
import pickle
import re

import igraph
import networkx as nx
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import mercator
from mercator.io import containers, source

LINKS = [("Zoë", "007"), ("007", "7"), ("7", "NA"), ("NA", "nan"), ("nan", "Zoë"), ("Zoë", "7")]


def table(mark=",", end="\n", links=LINKS):
    return "".join(f"{a}{mark}{b}{end}" for a, b in links)


def links_of(network):
    return {frozenset((network.names[i], network.names[j])) for i, j in network.links}


@pytest.fixture
def read(tmp_path):
    def read(content, name="net.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return mercator.read(tmp_path / name, **options)

    return read


SAVED = {
    "spaces": table("  "),
    "tabs": table("\t"),
    "semicolons": table(";"),
    "CRLF": table(end="\r\n"),
    "CR": table(end="\r"),
    "no last newline": table()[:-1],
    "BOM": table().encode("utf-8-sig"),
    "UTF-16": table("\t").encode("utf-16"),
    "UTF-16 without a mark": table("\t").encode("utf-16-be"),
    "code page": table().encode("cp1252"),
    "gzip": gzip.compress(table().encode()),
    "comments": "# one, two\n% three\n" + table(" "),
    "empty rows": "\n,\n" + table(end="\n\n,\n"),
    "padded": table(" , ", " \n"),
    "header": "SOURCE,Target\n" + table(),
    "title": "Links of 2020\n\nfrom,to\n" + table(),
    "header with other columns first": "weight,target,source\n" + "".join(f"1,{a},{b}\n" for a, b in LINKS),
    "pandas index": ",a,b\n" + "".join(f"{i},{a},{b}\n" for i, (a, b) in enumerate(LINKS)),
    "Excel hint": "sep=;\n" + table(";"),
    "quoted": "".join(f'"{a}","{b}"\n' for a, b in LINKS),
    "networkx": table(" ", " {'weight': 1, 'kind': 'x'}\n"),
    "decimal commas": table(";", ";0,5\n"),
    "other order": table(links=[link[::-1] for link in LINKS[::-1]]),
    "repeats and loops": table(links=[*LINKS, LINKS[0][::-1], ("7", "7")]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_network(read, content):
    network = read(content)
    assert network.names == ["7", "NA", "007", "nan", "Zoë"]
    assert links_of(network) == set(map(frozenset, LINKS))


def test_quoted_names_keep_their_delimiters_and_quotes(read):
    assert set(read('"Paris, TX",b\n"say ""hi""",b\n"#1",b\n').names) == {"Paris, TX", 'say "hi"', "#1", "b"}


def test_accents_in_either_unicode_form_give_one_order_and_are_found(read):
    network = read(table().replace("ë", "e\u0308") + "7,Lyons\n")
    assert network.names[-2:] == ["Zoe\u0308", "Lyons"]
    assert mercator.embed(network, method="fast").index("Zoë") == 4


def test_names_that_look_alike_are_pointed_out(read, caplog):
    assert read(table() + "Zoe\u0308,7\nNAN,7\n").n_nodes == 7
    assert "names that look alike (2), such as 'NAN' and 'nan', are kept apart" in caplog.text


def test_a_stray_byte_does_not_spoil_the_rest_of_utf8(read):
    with pytest.warns(mercator.MercatorWarning, match="line 7: not UTF-8"):
        assert read(table().encode() + b"7,caf\xe9\n").names[-2:] == ["Zoë", "café"]


def test_what_is_dropped_is_counted_in_one_line(read, caplog):
    read("a b 1\nb a 2\nb c 3\nc c 4\n")
    assert [line.partition(": ")[2] for line in caplog.messages] == [
        "dropped weights or other link data (4), repeated or reverse links (1), self-loops (1)"
    ]


def test_a_doubtful_first_row_is_never_settled_in_silence(read):
    with pytest.warns(mercator.MercatorWarning, match="line 1.*may be a header; use `header=True` or `header=False`"):
        assert read("hunter,prey\n" + table()).n_links == 7
    with pytest.warns(mercator.MercatorWarning, match="read as a header"):
        assert read("hunter,prey\n1,2\n2,3\n3,1\n").n_links == 3
    with pytest.warns(mercator.MercatorWarning, match="also a node"):
        assert read("source,target\nsource,river\nriver,target\n").n_links == 3
    assert read("hunter,prey\n" + table(), header=True).n_links == 6
    assert read("source,target\n" + table(), header=False).n_links == 7
    assert read("node1 node2\nnode2 node3\n").n_links == 2


@pytest.mark.parametrize("columns", ["Prey,hunter", "2,3", (3, 2)])
def test_columns_by_title_or_number(read, columns):
    assert links_of(read("year,hunter,prey\n1990,fox,hare\n", columns=columns, header=True)) == {
        frozenset(["fox", "hare"])
    }


def test_open_files_and_other_encodings(read):
    assert mercator.read(io.StringIO(table())).names == mercator.read(io.BytesIO(table().encode())).names
    assert read("Юг,Север\n".encode("cp1251"), encoding="cp1251").names == ["Юг", "Север"]


def written(format):
    graph, content = nx.Graph(LINKS), io.BytesIO()
    if format == "sif":
        return table("\tpp\t").encode()
    if format == "mtx":
        scipy.io.mmwrite(content, nx.to_scipy_sparse_array(graph))
    else:
        getattr(nx, f"write_{format}")(graph, content)
    return re.sub(rb'lastmodifieddate="[^"]*"', b"", content.getvalue())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("format", ["graphml", "gml", "gexf", "pajek", "sif", "mtx"])
def test_formats_keep_the_names(read, format, pack):
    name = {old: str(i) if format == "mtx" else old for i, old in enumerate(nx.Graph(LINKS), 1)}
    network = read(pack(written(format)), "net.sif.gz" if format == "sif" else "net")
    assert links_of(network) == {frozenset((name[a], name[b])) for a, b in LINKS}


def test_repeated_labels_give_way_to_ids(tmp_path):
    graph = igraph.Graph.Ring(3)
    graph.vs["label"] = ["a", "a", "b"]
    graph.write_gml(str(tmp_path / "net.gml"))
    assert mercator.read(tmp_path / "net.gml").names == ["0", "1", "2"]


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
REFUSED = {
    "empty": ("", "the file is empty"),
    "comments only": ("# nothing\n", "no links"),
    "one field": ("a b\nb c\nc\n", "line 3: a link needs"),
    "open quote": ('a,b\nb,c\n"c,d\n', "line 3: a quoted name is never closed"),
    "binary": (b"a b\n\x00\x01\x02\x03" * 9, "line 2: this is binary"),
    "pickle": (pickle.dumps(LINKS), "pickle, which is never read"),
    "cut gzip": (gzip.compress(table().encode())[:-9], "truncated"),
    "cut GraphML": (written("graphml")[:-60], r"line \d+: the XML is truncated"),
    "cut GML": (written("gml")[:-20], "not valid GML"),
    "cut matrix": ("%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n", "line 2: the file is truncated"),
    "long line": ("a b\nb " + "c" * source.MAX_LINE + "\n", "line 2: the line is longer than the limit"),
    "deep XML": (GRAPHML + "<graph>" * 200, "nested deeper"),
    "entities": (f'<!DOCTYPE graphml [<!ENTITY a "b">]>{GRAPHML}&a;</graphml>', "declares XML entities"),
    "many nodes": ("*Vertices 99000000\n*Edges\n1 2\n", "line 1: .* more than the limit"),
    "cut text matrix": ("0 1 1 0 1 0\n1 0 0 1 0 1\n" * 9, "matrix of 0 and 1 that is not square"),
    "other JSON": ('{"name": "x", "version": 1}', "JSON is not a network"),
    "Pajek section": ("*Vertices 2\n*Edges\n1 2\n*Links\n2 1\n", "line 4: '.Links' is not a section"),
    "Pajek node": ("*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is not among the 2 nodes"),
    "blanks in names": ("New York Los Angeles {}\n", "names hold blanks"),
}


@pytest.mark.parametrize(("content", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_bad_file_gets_one_line_with_its_name_and_the_cause(read, content, cause):
    with pytest.raises(mercator.InputError, match=rf"net\.txt.*{cause}") as caught:
        read(content)
    assert "\n" not in str(caught.value)


def test_a_gzip_that_unpacks_too_far_is_refused(read, monkeypatch):
    monkeypatch.setattr(containers, "FREE_EXPANSION", 1000)
    with pytest.raises(mercator.InputError, match="unpacked, the file is larger than the limit"):
        read(gzip.compress(b"a b\n" * 500_000))


def test_a_missing_file_is_also_a_file_not_found_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="absent: no such file"):
        mercator.embed(tmp_path / "absent")


@pytest.mark.parametrize("format", ["edgelist", "graphml", "gml", "gexf", "pajek", "sif", "mtx", "inf_coord"])
@settings(max_examples=120)
@given(
    edits=st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 9),
            st.one_of(st.binary(max_size=3), st.text('019-.e" \n<>[]#,', max_size=4).map(str.encode)),
        ),
        min_size=1,
        max_size=3,
    )
)
def test_mangled_bytes_meet_only_the_documented_error(tmp_path, format, edits):
    if format == "inf_coord":
        mercator.Embedding(["a", "b c"], [1, 2], [0, 1], 2, 0.1, omitted=["d"]).save(tmp_path / "map")
    content = (tmp_path / "map").read_bytes() if format == "inf_coord" else written(format)
    for place, cut, added in edits:
        at = int(place * len(content))
        content = content[:at] + added + content[at + cut :]
    with contextlib.suppress(mercator.InputError):
        file = io.BytesIO(content)
        assert (mercator.load(file) if format == "inf_coord" else mercator.read(file, format=format)).names
