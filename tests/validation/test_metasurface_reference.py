"""The metasurface analysis against an independent implementation and against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import newton

import apertura as ap
from apertura import metasurface as ms
from metasurface_cases import WAVELENGTH, aperture, hologram

CASES = json.loads((Path(__file__).parents[1] / "data/metasurface/forward.json").read_text())[
    "cases"
]
K = 2 * np.pi / WAVELENGTH
ETA = ap.FREE_SPACE_IMPEDANCE
TRANSPARENT = -1e12


def uniform(disc):
    return ms.Sheet(disc, lambda rho, phi: disc.mean_reactance)


def test_dispersion():
    assert aperture(5).slab_mode_indices == pytest.approx([1.2622105], abs=1e-7)
    assert aperture(5).surface_wave_index == pytest.approx(1.3153829, abs=1e-7)
    other = ms.Aperture(26.25e9, 0.05, 10.2, 0.635e-3, -1058)
    assert other.surface_wave_index == pytest.approx(1.166665, abs=1e-6)


def test_every_mode_of_a_thick_slab_solves_its_textbook_equation():
    index = aperture(1, thickness=6e-3).slab_mode_indices
    assert len(index) == 1 + int(2 * K * 6e-3 * np.sqrt(2.66) / np.pi) == 4
    inside, decay = np.sqrt(3.66 - index**2), np.sqrt(index**2 - 1)
    tangent = np.tan(K * 6e-3 * inside)
    assert (inside * tangent)[::2] == pytest.approx(3.66 * decay[::2])
    assert (-inside / tangent)[1::2] == pytest.approx(decay[1::2])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_holograms_match_an_independent_implementation(case):
    wavelength = ap.SPEED_OF_LIGHT / case["frequency_hz"]
    slab = case["permittivity"], case["thickness_m"], case["mean_reactance_ohm"]
    disc = ms.Aperture(case["frequency_hz"], case["radius_wavelengths"] * wavelength, *slab)
    feed, phi = case["feed_xy_wavelengths"], case["beam_phi_deg"]
    sheet = hologram(disc, case["depth"], feed, case["beam_theta_deg"], phi, case["beta_over_k"])
    port = ms.solve(sheet, [np.multiply(feed, wavelength)]).port(0)
    for hand in ("rhcp", "lhcp"):
        wanted = np.array(case[f"{hand}_directivity_dbi"])
        top = wanted > wanted.max() - (10 if hand == "rhcp" else 3)
        found = port.directivity_dbi(case["theta_deg"], phi, hand)
        assert found[top] == pytest.approx(wanted[top], abs=0.15 if hand == "rhcp" else 0.5)
    assert port.conversion_efficiency == pytest.approx(case["conversion_efficiency"], abs=0.005)


@pytest.mark.parametrize("thickness", [1.52e-3, 6e-3])
def test_without_a_sheet_the_feed_radiates_as_reciprocity_with_a_plane_wave_says(thickness):
    disc = aperture(1, thickness=thickness, mean_reactance=TRANSPARENT)
    x, y, height = 2e-3, -3e-3, 0.3 * thickness
    solved = ms.solve(uniform(disc), [(x, y, height - thickness)])
    theta, phi = np.radians(np.arange(-85, 90, 10)), np.radians(40)
    # The E_z that a TM wave of unit amplitude sets up in the slab.
    kz = K * np.sqrt(3.66 - np.sin(theta) ** 2)
    standing = 3.66 * np.cos(kz * thickness) + 1j * kz * np.sin(kz * thickness) / (
        K * np.cos(theta)
    )
    received = 2 * np.sin(theta) * np.cos(kz * height) / standing
    shift = np.exp(1j * K * np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi)))
    wanted = 1j * K * ETA / (4 * np.pi) * solved.feed_moments[0] * received * shift
    e_theta, e_phi = solved.field(np.degrees(theta), 40)
    assert e_theta == pytest.approx(wanted, rel=1e-6)
    assert np.abs(e_phi).max() < 1e-7 * np.abs(wanted).max()


def test_in_air_the_feeds_couple_as_dipoles_over_a_ground_plane():
    disc = aperture(1, permittivity=1 + 1e-9, mean_reactance=TRANSPARENT)
    heights, distance = (0.4e-3, 1.1e-3), 7e-3
    feeds = [(-3e-3, 0, heights[0] - 1.52e-3), (4e-3, 0, heights[1] - 1.52e-3)]
    solved = ms.solve(uniform(disc), feeds)

    def reaction(across, rise):
        r = np.hypot(across, rise)
        near, along = 1 / (1j * K * r) - 1 / (K * r) ** 2, (rise / r) ** 2
        return (
            1j
            * ETA
            * K
            * np.exp(-1j * K * r)
            / (4 * np.pi * r)
            * (1 + near - along * (1 + 3 * near))
        )

    own = [ETA * K**2 / (6 * np.pi) + reaction(0, 2 * height).real for height in heights]
    mutual = reaction(distance, np.diff(heights)[0]) + reaction(distance, sum(heights))
    assert solved.feed_moments == pytest.approx(1 / np.sqrt(own), rel=1e-6)
    assert solved.feed_impedances[0, 1] == pytest.approx(mutual / np.sqrt(np.prod(own)), rel=1e-6)


def test_dielectric_loss_follows_the_attenuation_of_the_surface_wave():
    permittivity = 3.66 * (1 - 0.004j)

    def resonance(index):
        kz = np.sqrt(permittivity - index**2)
        slab = 1 / np.sqrt(index**2 - 1) - permittivity / (kz * np.tan(K * 1.52e-3 * kz))
        return slab + ETA / 1260

    attenuation = -K * newton(resonance, 1.3 + 0j).imag
    disc = aperture(6, loss_tangent=0.004)
    power = ms.solve(uniform(disc), [(0, 0)]).power_budget
    lost = power.dissipated / (power.dissipated + power.surface_wave)
    assert lost == pytest.approx(1 - np.exp(-2 * attenuation * disc.radius), rel=0.05)


def test_the_sheet_current_radiates_the_sheet_only_pattern():
    disc = aperture(1.5)
    solved = ms.solve(hologram(disc, theta=20), [(2e-3, 1e-3)]).with_weights([2j])
    nodes, weights = np.polynomial.legendre.leggauss(80)
    rho, phi = (nodes[:, None] + 1) * disc.radius / 2, np.arange(128) * 2 * np.pi / 128
    j_rho, j_phi = solved.current(rho, np.degrees(phi))
    theta, azimuth = np.radians(35), np.radians(70)
    turn = phi - azimuth
    area = weights[:, None] * disc.radius / 2 * rho * 2 * np.pi / 128
    kernel = area * np.exp(1j * K * np.sin(theta) * rho * np.cos(turn))
    along = np.sum(kernel * (j_rho * np.cos(turn) - j_phi * np.sin(turn)))
    across = np.sum(kernel * (j_rho * np.sin(turn) + j_phi * np.cos(turn)))
    # The shorted slab in parallel with free space, as transmission lines.
    kz = np.sqrt(3.66 - np.sin(theta) ** 2)
    stub = 1j * np.tan(K * 1.52e-3 * kz)
    z_tm = ETA / (1 / np.cos(theta) + 3.66 / (kz * stub))
    z_te = ETA / (np.cos(theta) + kz / stub)
    wanted = -1j * K / (2 * np.pi) * np.array([z_tm * along, np.cos(theta) * z_te * across])
    assert np.array(solved.sheet_only.field(35, 70)) == pytest.approx(wanted, rel=1e-8)
