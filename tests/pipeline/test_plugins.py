import os

import numpy as np
import pytest

import mercator
from mercator import hookimpl
from mercator.hookspecs import STAGES


def plugin(stage, answer):
    """An object called Mine whose one hook returns ``answer(n)``."""
    return type("Mine", (), {f"mercator_{stage}": hookimpl(lambda self, network: answer(network.n_nodes))})()


def embed(planted, *plugins, **options):
    return mercator.embed(
        planted.network, **{"method": "fast", "seed": 1, "post_kappa": False} | options, plugins=plugins
    )


SWAPS = {
    "hidden_degrees": (
        lambda n: (np.full(n, 7.0), 0.02),
        lambda result: result.mu == 0.02 and set(result.kappa) == {7},
    ),
    "beta": (lambda n: 1.75, lambda result: result.beta == 1.75),
    "ordering": (np.arange, lambda result: np.all(np.diff(result.theta) > 0)),
    "gaps": (lambda n: np.arange(n) / n, lambda result: result.theta[1] == 1 / len(result)),
    "likelihood": (lambda n: np.arange(n) / n, lambda result: result.theta[1] == 1 / len(result)),
    "kappa": (lambda n: np.full(n, 3.0), lambda result: set(result.kappa) == {3}),
}


@pytest.mark.parametrize("stage", STAGES)
def test_each_stage_can_be_swapped(planted, stage):
    answer, shows = SWAPS[stage]
    result = embed(planted, plugin(stage, answer), post_kappa=stage == "kappa")
    assert shows(result)
    assert [name for name, record in result.stages.items() if record.plugin == "Mine"] == [stage]


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize(
    "answer", [lambda n: np.ones(n + 1), lambda n: np.full(n, np.nan), lambda n: "x", lambda n: 1 / 0]
)
def test_a_fault_names_the_plugin_and_the_stage(planted, stage, answer):
    with pytest.raises(mercator.PluginError, match=f"^plugin 'Mine' .* the {stage} stage"):
        embed(planted, plugin(stage, answer), post_kappa=True)


def test_the_later_plugin_wins_unless_it_declines(planted):
    assert embed(planted, "given-beta:beta=2", "given-beta:beta=3", plugin("beta", lambda n: None)).beta == 3


def test_the_beta_stage_calls_the_active_hidden_degrees(planted):
    calls = []
    embed(planted, plugin("hidden_degrees", lambda n: calls.append(n) or (planted.network.degrees, 0.03)))
    assert len(calls) > 2


def test_a_wrapper_changes_the_built_in_result(planted):
    class Doubled:
        @hookimpl(wrapper=True)
        def mercator_beta(self):
            return 2 * (yield)

    result = embed(planted, Doubled())
    assert result.beta == 2 * embed(planted).beta
    assert result.stages["beta"].plugin == "Doubled(clustering)"
    assert mercator.testing.check_plugin(Doubled()) == ["beta"]


def test_a_stage_cannot_change_its_arguments(planted):
    class Vandal:
        @hookimpl
        def mercator_likelihood(self, kappa):
            kappa[0] = 1

    with pytest.raises(mercator.PluginError, match="read-only"):
        embed(planted, Vandal())


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("@hookimpl\ndef mercator_betta(): return 2", "unknown hook 'mercator_betta'; did you mean 'mercator_beta'"),
        ("def mercator_beta(): return 2", "needs the decorator"),
        ("@hookimpl\ndef mercator_beta(graph): return 2", "beta stage: there is no argument 'graph'"),
        ("@hookimpl\ndef mercator_beta(): yield", "a wrapper needs both"),
        ("import no_such_module", "could not be loaded: ModuleNotFoundError"),
        ("raise SystemExit(3)", "could not be loaded"),
        ("", "has no hook"),
    ],
)
def test_a_broken_file_is_explained(planted, tmp_path, code, cause):
    (path := tmp_path / "mine.py").write_text(f"from mercator import hookimpl\n{code}\n")
    with pytest.raises(mercator.PluginError, match=f"mine.py'.*{cause}"):
        embed(planted, path)


def test_an_unknown_name_gets_a_suggestion(planted):
    with pytest.raises(mercator.PluginError, match="'onoin'; did you mean 'onion'"):
        embed(planted, "onoin")


def test_installed_plugins_are_listed_and_idle_until_named(edge_file, tmp_path, python):
    (info := tmp_path / "site" / "extras-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extras\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mercator]\nfour = four\nbroken = no_such_module\n")
    (info.parent / "four.py").write_text("import mercator\n@mercator.hookimpl\ndef mercator_beta(): return 4\n")

    def command(*arguments):
        return python("-m", "mercator", *arguments, env=os.environ | {"PYTHONPATH": str(info.parent)})

    listing = {line.split()[0]: line.split()[1:3] for line in command("plugins").stdout.splitlines()}
    assert (listing["four"], listing["broken"]) == (["beta", "extras"], ["BROKEN", "extras"])
    assert "beta 2." in command("-f", edge_file).stdout
    assert "beta 4," in command("-f", "--plugin", "four", edge_file).stdout
    assert "plugin 'broken' could not be loaded" in command("--plugin", "broken", edge_file).stderr


@pytest.mark.parametrize(
    "name",
    [
        "degree-classes",
        "clustering",
        "unbiased-clustering",
        "sphere-eigenmap",
        "descent",
        "eigenmap",
        "expected-gaps",
        "onion",
        "multiscale",
        "match-degrees",
    ],
)
def test_the_built_in_stages_pass_the_public_check(name):
    assert len(mercator.testing.check_plugin(name)) == 1


@pytest.mark.parametrize(
    ("faulty", "stage", "cause"),
    [
        (plugin("gaps", np.random.default_rng(0).random), None, "two results for one seed"),
        (plugin("gaps", lambda n: None), None, "returned None in the gaps stage"),
        (plugin("ordering", lambda n: np.arange(max(n, 4))), None, "on a .*bad result for the ordering stage"),
        (plugin("beta", lambda n: 2), "gaps", "no hook for the gaps stage"),
    ],
)
def test_the_public_check_finds_faults(faulty, stage, cause):
    with pytest.raises(mercator.PluginError, match=cause):
        mercator.testing.check_plugin(faulty, stage)


def test_defaults_and_keywords_receive_their_arguments_in_a_bare_function(planted):
    @hookimpl
    def mercator_beta(network=None, *, rng=None, mine=2):
        return mine + (network is not None) + (rng is not None)

    assert embed(planted, mercator_beta).beta == 4


def test_an_explicit_beta_wins_over_tryfirst(planted):
    @hookimpl(tryfirst=True)
    def mercator_beta():
        return 7

    assert (embed(planted, mercator_beta, "clustering").beta, embed(planted, mercator_beta, beta=2).beta) == (7, 2)


def test_a_plugin_that_never_answers_is_pointed_out(planted, edge_file):
    with pytest.warns(mercator.MercatorWarning, match="'Mine' answered for no stage"):
        embed(planted, plugin("gaps", lambda n: None))
    pytest.importorskip("joblib")
    edge_file.with_name("mute.py").write_text("import mercator\n@mercator.hookimpl\ndef mercator_gaps(): pass\n")
    rows = mercator.study.run(edge_file, plugins=["mute.py"], method="fast", small=True).rows
    assert [row["status"] for row in rows] == ["ok", "failed"]


def test_the_public_check_refuses_degrees():
    with pytest.raises(mercator.PluginError, match="must be radians"):
        mercator.testing.check_plugin(plugin("gaps", lambda n: np.arange(n) * 360 / n))


def test_a_silent_plugin_does_not_pass_for_a_built_in_one_whose_name_ends_like_its_own():
    class classes:
        @mercator.hookimpl
        def mercator_hidden_degrees(self):
            return None

    with pytest.raises(mercator.PluginError, match="returned None"):
        mercator.testing.check_plugin(classes)


def test_a_suggested_kappa_reaches_the_kappa_stage_and_is_checked(planted):
    class Suggesting:
        def __init__(self, factor):
            self.factor = factor

        @mercator.hookimpl
        def mercator_likelihood(self, kappa, theta, context):
            context.suggest_kappa(self.factor * kappa)
            return theta

        @mercator.hookimpl
        def mercator_kappa(self, kappa, suggested_kappa):
            assert suggested_kappa == pytest.approx(self.factor * kappa)
            return suggested_kappa

    once, twice = (mercator.embed(planted.network, plugins=[Suggesting(factor)], seed=1) for factor in (1, 2))
    assert twice.kappa == pytest.approx(2 * once.kappa)
    with pytest.raises(mercator.PluginError, match=r"likelihood.*kappa must be positive"):
        mercator.embed(planted.network, plugins=[Suggesting(-1)], seed=1)


def test_a_suggestion_for_a_part_of_the_network_is_ignored(planted):
    class OnAPart:
        @mercator.hookimpl
        def mercator_likelihood(self, kappa, theta, context):
            context.suggest_kappa(kappa[:100])
            return theta

    part = mercator.embed(planted.network, plugins=[OnAPart()], seed=1)
    assert mercator.score(part)["degree_gap"] < 0.15
