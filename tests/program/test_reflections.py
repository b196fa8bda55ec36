"""The compiled step of the first-order search, against the same step written in numpy."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import exact_ssw as ssw
from exact_ssw._base.work import Budget
from exact_ssw._program.layout import lay_out
from exact_ssw._program.model import build_program
from exact_ssw._program.reflections import Reflections
from exact_ssw._program.splitting import float_masses


@pytest.mark.parametrize(
    "bundles", [(1, 1, 1), (2, 2, 1), (3, 2, 1), (6, 6, 6), (7, 4, 2), (30, 1, 1), (12, 12, 2)]
)
def test_a_step_is_two_reflections_whatever_the_sizes_of_the_factors(bundles):
    sides = zip([(0, 1), (1, 2), (2, 0)], bundles, ["0.8", "0.85", "0.9"], strict=True)
    network = ssw.Network([(u, v, f) for (u, v), count, f in sides for _ in range(count)])
    program = build_program(network, Budget())
    layout = lay_out(program, program.masses, Budget())
    rng, p = np.random.default_rng(1), float_masses(layout.masses)
    x, anchor, margin = rng.normal(size=(3, len(layout.patterns)))
    w, (a, b) = rng.normal(size=len(p)), layout.scales
    tau = np.repeat(rng.uniform(0.5, 2, len(layout.lengths)), layout.lengths) / a

    v = 2 * np.maximum(x + tau * a * (margin - w[layout.patterns]), 0) - x
    clipped = np.clip(-layout.rotate(v), 0, tau * b)
    expected = 0.75 * (v + 2 * layout.rotate(clipped, adjoint=True)) + 0.25 * anchor

    with ThreadPoolExecutor(1) as helper:
        reflections = Reflections(layout, p, np.zeros_like(p), helper)
        reflections.set_steps(tau, margin)
        reflections.reflect(anchor, 0.25, w, x)
    assert clipped.any()
    np.testing.assert_allclose(x, expected, atol=1e-10)
