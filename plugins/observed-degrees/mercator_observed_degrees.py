"""Take each node's degree as its hidden degree.

This is the template: copy the folder, rename it here and in pyproject.toml, and replace the hook.
"""

import numpy as np

import mercator
from mercator.hookspecs import Context


@mercator.hookimpl
def mercator_hidden_degrees(network: mercator.Network, beta: float, context: Context) -> tuple[np.ndarray, float]:
    built_in = mercator.load_plugin("degree-classes")
    _, mu = built_in.mercator_hidden_degrees(network=network, beta=beta, context=context)  # it fits mu at kappa = k
    return network.degrees, mu
