"""One small object of each kind that is stored. Run this to add a missing version 1 fixture."""

import json
from pathlib import Path

import numpy as np

import apertura as ap
from dipole_fields import FREQUENCY, sampled_dipole

FOLDER = Path(__file__).parent / "data" / "stored_v1"
THETA, PHI = np.array([0.0, 20, 50]), np.array([0.0, 100, 250])


def pattern():
    return sampled_dipole(np.arange(0, 181, 30), np.arange(0, 360, 30), incident_power=0.02)


def array():
    elements = ap.elements
    inner = [
        elements.Isotropic(),
        elements.ShortDipole(),
        elements.Dipole(0.15),
        elements.DipoleOverGround(0.15, 0.07),
        elements.Cosine(1.5, polarization="rhcp"),
        elements.Patch(0.1, 0.12),
        elements.ThreeGPP(slant=45),
    ]
    layout = ap.layouts.rectangular(2, 2, 0.15, 0.2)
    arrays = [ap.Array(layout, FREQUENCY, [1, 2, 1j, -1], element) for element in inner]
    turned = ap.Array(4 * layout, FREQUENCY, element=arrays[2], rotations=[0, 90, 180, 270])
    return [*arrays, turned.steer(20, 30, component="rhcp"), arrays[1].port(2)]


def port_patterns():
    s = [[0.1, 0.2j], [0.2j, -0.1]]
    patterns = [pattern(), pattern()._replace(incident_power=0.03)]
    return ap.PortPatterns(patterns, s=s, z0=75, weights=[1, 1j], names=["a", "b"])


def coupled():
    element = ap.coupling.strip_dipole(0.14, 0.004)
    layout = ap.layouts.rectangular(3, 2, 0.2, 0.15)
    methods = ("full", "reduced", "kronecker", "isolated")
    return [ap.coupling.solve(element, layout, FREQUENCY, m).steer(10, 0) for m in methods]


def metasurface():
    surface = ap.metasurface
    aperture = surface.Aperture(17e9, 0.03, 3.66, 1.52e-3, -1260.0)
    beam = surface.SectorBeam(feed=(0, 0), theta=30, phi=(45, 135), polarization="rhcp")
    return surface.synthesize(aperture, [beam], refine=False)


CASES = {case.__name__: case for case in (pattern, array, port_patterns, coupled, metasurface)}


def fields(stored):
    """Real and imaginary parts of the fields of all the antennas in what was stored."""
    items = stored if isinstance(stored, list) else [stored]
    return np.array([getattr(item, "solved", item).field(THETA, PHI) for item in items]).view(float)


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, case in CASES.items():
        if not (FOLDER / f"{name}.apz").exists():
            ap.save(FOLDER / f"{name}.apz", stored := case())
            (FOLDER / f"{name}.json").write_text(json.dumps(fields(stored).tolist()) + "\n")
