import math
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, settings

import mercator
from mercator.kernels import simd

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("MERCATOR_SHARED", ROOT.parent / "shared"))

os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Planted(NamedTuple):
    network: mercator.Network
    truth: mercator.Embedding
    path: Path


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "networks").is_dir():
        pytest.skip("the outside data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def planted(tmp_path_factory):
    """A connected network of about 400 nodes with known coordinates, and its edge list."""
    whole, truth = mercator.generate(400, mean_degree=10, beta=2.5, seed=3)
    network = whole.subnetwork(np.flatnonzero(whole.components == 0))
    path = tmp_path_factory.mktemp("planted") / "net.edge"
    path.write_text("".join(f"{network.names[i]} {network.names[j]}\n" for i, j in network.links))
    return Planted(network, truth, path)


@pytest.fixture(scope="session")
def embedded(planted):
    return mercator.embed(planted.network, seed=1)


@pytest.fixture(scope="session")
def globe():
    """The map of a planted network of dimension 2, and the true one."""
    whole, truth = mercator.generate(500, mean_degree=12, beta=5, dimension=2, seed=3)
    return mercator.embed(whole.largest_component(), dimension=2, seed=1, effort=0.5), truth


@pytest.fixture
def edge_file(planted, tmp_path, monkeypatch):
    """A copy of the planted edge list, in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "net.edge").write_bytes(planted.path.read_bytes())
    return path


@pytest.fixture(params=simd.available())
def instruction_set(request):
    before = simd.selected()
    simd.select(request.param)
    yield request.param
    simd.select(before)


@pytest.fixture(scope="session")
def dense():
    """The matrix of log-odds, written from the papers and apart from the package. `theta` may be unit vectors."""

    def log_odds(kappa, theta, beta, mu):
        n = len(kappa)
        if theta.ndim == 1:
            d, arc = 1, n / (2 * np.pi) * (np.pi - np.abs(np.pi - np.abs(theta[:, None] - theta)))
        else:
            d = theta.shape[1] - 1
            radius = (n * math.gamma((d + 1) / 2) / (2 * np.pi ** ((d + 1) / 2))) ** (1 / d)
            arc = radius * np.arccos(np.clip(theta @ theta.T, -1, 1))
        odds = max(beta / d, 1) * np.log(mu * np.outer(kappa, kappa)) - beta * np.log(np.maximum(arc, 1e-6))
        np.fill_diagonal(odds, -np.inf)
        return odds

    return log_odds


@pytest.fixture(scope="session")
def python():
    """Run this interpreter in a new process."""

    def run(*arguments, **options):
        command = [sys.executable, "-P", *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=300, **options)

    return run
