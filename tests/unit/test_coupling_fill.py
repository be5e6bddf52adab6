"""Impedance blocks against Duffy quadrature, which uses none of the engine's closed forms."""

import os
import subprocess
import sys

import numpy as np
import pytest

import apertura as ap
from apertura import _core
from coupling_cases import F

K = 2 * np.pi
CORNERS = 0.1 * np.array([[0, 0, 0], [0.1, 1, 0], [-0.8, 0.4, 0], [0.7, 0.6, 0.5]])
PAIR = ap.coupling.Element(CORNERS, [[0, 1, 2], [0, 1, 3]], [])


def rule(apex, first, second, order):
    """Points and signed area vectors that crowd towards the apex and the three sides."""
    t, w = np.polynomial.legendre.leggauss(order)
    t, w = (1 + np.sin(np.pi * t / 2)) / 2, w * np.cos(np.pi * t / 2) * np.pi / 4
    radial, along = (grid.reshape(-1, 1) for grid in np.meshgrid(t, t, indexing="ij"))
    a, b = (first - apex)[..., None, :], (second - apex)[..., None, :]
    points = apex[..., None, :] + radial * (a + along * (b - a))
    return points, np.cross(a, b) * radial * np.outer(w, w).reshape(-1, 1)


def reaction(test, source):
    """Of the functions that flow from each triangle's first corner."""
    r, areas = rule(*test, 16)
    normal = np.cross(source[1] - source[0], source[2] - source[0])
    foot = r - np.outer((r - source[0]) @ normal, normal) / (normal @ normal)
    total = 0
    for i in range(3):
        points, parts = rule(foot, source[i], source[(i + 1) % 3], 24)
        distance = np.linalg.norm(points - r[:, None], axis=-1)
        shape = np.einsum("pc,pqc->pq", r - test[0], points - source[0]) / 4 - 1 / K**2
        inner = (shape * np.exp(-1j * K * distance) / distance * (parts @ normal)).sum(axis=1)
        total += inner @ np.linalg.norm(areas, axis=-1) * 2 / (normal @ normal)
    mean = total / np.linalg.norm(areas, axis=-1).sum()
    return 1j * K * ap.FREE_SPACE_IMPEDANCE / (4 * np.pi) * mean


@pytest.mark.parametrize("height", [0, 0.002, 0.02, 0.1, 0.25, 0.4, 3])
def test_singular_near_and_far_integrals(height):
    shift = height * np.array([0.3, 0, 1])
    halves = [(1, CORNERS[[2, 0, 1]]), (-1, CORNERS[[3, 0, 1]])]
    truth = sum(a * b * reaction(p, q + shift) for a, p in halves for b, q in halves)
    block = _core.coupling.impedance_block(PAIR._handle, shift, F)
    # Beyond the reach of the closed forms, three-point rules leave 2e-5 of the own impedance.
    assert block[0, 0] == pytest.approx(truth, rel=1e-3, abs=5e-3)


@pytest.mark.parametrize("level", ["baseline", "avx2"])
def test_every_instruction_set_gives_the_same_solution(level):
    source = (
        "ap.coupling.solve(ap.coupling.bow_tie(0.4, 0.2, cells=6), [[0, 0, 0.3], [0.5, 0, 0.3], "
        "[0.4, 2, 0.4]], 3e8, tol=1e-6, ground=True, rotations=[0, 10, 50]).s[0, 2]"
    )
    command = [sys.executable, "-c", f"import apertura as ap; print({source})"]
    output = subprocess.check_output(command, env={**os.environ, "APERTURA_SIMD": level}, text=True)
    assert complex(output) == pytest.approx(eval(source), abs=1e-8)
