"""The reduced basis on a real, irregular station, whose ground is not level."""

import apertura as ap
from coupling_cases import patterns, relative


def test_all_patterns_of_an_ska_low_station_match_the_full_solution(shared_files):
    positions = ap.io.read_layout(shared_files / "layout" / "ska_low_s8-1.txt")
    positions[:, 2] += 0.47
    element = ap.coupling.strip_dipole(0.9, 0.02, cells=4)
    reduced, full = (
        patterns(ap.coupling.solve(element, positions, 160e6, method, ground=True))
        for method in ("auto", "full")
    )
    assert len(full) == 256
    assert relative(reduced, full, axis=1).max() < 1e-2
