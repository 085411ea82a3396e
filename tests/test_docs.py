"""The manual's code runs, its links lead somewhere, and it leaves nothing public out."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

import mercator
from mercator.analysis.quality.score import MEANINGS
from mercator.cli import main
from mercator.cli.arguments import COMMANDS
from mercator.pipeline.registry import BUILT_IN
from mercator.study import _contenders, _networks, _plan


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("tutorial.md", "net.html"),
        ("model.md", None),
        ("commands.md", "net.inf_coord"),
        ("weights.md", "brain.pdf"),
        ("kinds.md", "net.inf_coord"),
        ("fitting.md", None),
        ("scores.md", None),
        ("validation.md", "validation.png"),
        ("error-bars.md", None),
        ("figures.md", "panels.pdf"),
        ("report.md", "map.html"),
        ("missing-links.md", None),
        ("communities.md", None),
        ("distances.md", None),
        ("navigation.md", None),
        ("hierarchies.md", "hierarchy.vec"),
        ("scikit-learn.md", None),
        ("changing-networks.md", None),
        ("layers.md", "days.png"),
        ("plugins.md", "results/gaps/summary.md"),
    ],
)
def test_the_code_runs(root, page, made, tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in blocks(root / "docs" / page):
        if file := re.match(r"# (\w+\.\w+)\n", code):
            Path(file[1]).write_text(code)
        elif language == "python":
            exec(code, names)
        else:
            for program, *arguments in map(shlex.split, code.splitlines()):
                assert (program, main(arguments)) == ("mercator", 0)
    assert made is None or Path(made).exists()
    assert all(", of which 0 failed" in path.read_text("utf-8") for path in tmp_path.rglob("summary.md"))


def test_the_example_study_and_our_own_are_valid(root, tmp_path):
    ((_, text),) = blocks(root / "docs/studies.md")
    (tmp_path / "data").mkdir()
    (tmp_path / "data/net.edge").touch()
    (tmp_path / "example.toml").write_text(text)
    for path in tmp_path / "example.toml", *root.glob("docs/studies/*.toml"):
        assert _plan.read_plan(path, [], small=False).title == tomllib.loads(path.read_text("utf-8"))["title"]


def test_everything_public_is_in_the_manual(root):
    manual = "".join(path.read_text("utf-8") for path in root.glob("docs/*.md"))
    wanted = [
        *(name for name in mercator.__all__ if name not in ("__version__", "Route", "Validation")),
        *(f"mercator_{stage}" for stage in mercator.hookspecs.ALL_STAGES),
        *(f"mercator {command}" for command in COMMANDS),
        *(f"`{name}`" for name in (*MEANINGS, *BUILT_IN)),
        *(*_plan.KEYS, *_plan.FIGURE_KEYS, *_networks.KEYS, *_contenders.KEYS, *_contenders.OPTIONS),
    ]
    assert [name for name in wanted if name not in manual] == []


def test_links_lead_to_files_and_headings(root):
    for page in root / "README.md", *root.glob("docs/*.md"):
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
