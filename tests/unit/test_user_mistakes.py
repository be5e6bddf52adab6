"""What a newcomer gets wrong in Python is refused or warned of, with its cause."""

import numpy as np
import pytest

import apertura as ap
from apertura import hardware, synthesis
from apertura.synthesis import Limit, check_mask, cone
from beam_truth import FREQUENCY, line, square

ELEMENT = ap.elements.Cosine(1, frequency=FREQUENCY)
BEAM = square(6, element=ELEMENT).steer(20, 0)
MASK = [Limit(~cone(20, 0, 25), upper_db=-20)]


def near_the_axis():
    return BEAM.sample(range(0, 31, 2), range(0, 360, 10))


def levels_only():
    samples = np.ones((7, 12))
    return ap.SampledPattern(
        range(0, 181, 30), range(0, 360, 30), samples, None, FREQUENCY, has_phase=False
    )


DOUBTFUL = {
    "not radians": lambda: BEAM.directivity_dbi(np.linspace(0, np.pi, 9), 0),
    "must be degrees": lambda: BEAM.array_factor(30, np.radians(np.arange(361))),
    "sample it more finely": lambda: BEAM.sample(range(0, 181, 30), range(0, 360, 30)),
    "positions do not move it": lambda: ap.PortPatterns([ELEMENT] * 36, positions=BEAM.positions),
    "not decibels": lambda: ap.PortPatterns([ELEMENT], s=[[-20]]),
    "raise main_lobe_radius": lambda: synthesis.low_sidelobe(line(6), 90, 0, 0.3),
    "grating lobes": lambda: synthesis.low_sidelobe(line(6, 1.2), 90, 0, 12),
    "of the mask, which is not checked": lambda: check_mask(near_the_axis(), MASK),
    "must be in metres": lambda: hardware.expected_level_db(
        BEAM, hardware.Errors(position=2), 0, 0
    ),
    "from 0 to 100": lambda: hardware.monte_carlo(
        BEAM, hardware.Errors(), 0, 0, trials=1, percentiles=[0.05, 0.95]
    ),
    "holds only 1 ": lambda: hardware.subarray_labels(line(8), (4,)),
    "number the subarrays yourself": lambda: hardware.subarray_labels(
        ap.Array(ap.layouts.sunflower(64, 3), FREQUENCY), (4, 4)
    ),
}

WRONG = {
    "combine regions with": lambda: not cone(0, 0, 10),
    "a Region goes in a mask": lambda: synthesis.max_gain(BEAM, 20, 0, nulls=[cone(50, 0, 3)]),
    "only lower limits": lambda: check_mask(BEAM, [Limit(cone(20, 0, 3), lower_db=-1)]),
    "no field towards theta 120": lambda: check_mask(BEAM, MASK, 120, 0),
    "y component needs phase": lambda: check_mask(
        levels_only(), [Limit(synthesis.Region(), upper_db=-20, component="y")]
    ),
    "model must be a function": lambda: hardware.squint(BEAM, [FREQUENCY], model=BEAM),
    "do not broadcast": lambda: BEAM.active_reflection([1, 2], [1, 2, 3]),
    "one antenna for each port": lambda: ap.PortPatterns(ELEMENT),
    "callback must be": lambda: ap.progress("bar").__enter__(),
}


@pytest.mark.parametrize("message", DOUBTFUL)
def test_a_doubtful_call_warns(message):
    with pytest.warns(ap.AperturaWarning, match=message):
        DOUBTFUL[message]()


@pytest.mark.parametrize("message", WRONG)
def test_a_wrong_call_is_refused(message):
    with pytest.raises(ValueError, match=message):
        WRONG[message]()


def test_a_mask_outside_a_partial_pattern_is_not_met():
    with pytest.warns(ap.AperturaWarning, match="100%"), pytest.raises(ValueError, match="outside"):
        check_mask(near_the_axis(), [Limit(cone(60, 0, 10), upper_db=-20)])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": 3}, "where must map"),
        ({"site": 52}, "site must be"),
        ({"columns": (0.5, 1)}, "no column 0.5"),
        ({"unit": "wavelengths", "frequency": "1 GHz"}, "frequency must"),
    ],
)
def test_wrong_options_of_a_layout_are_refused(options, message, tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n0,0\n1,2\n")
    with pytest.raises(ValueError, match=message):
        ap.io.read_layout(tmp_path / "a.csv", **options)
