"""[band]: the match and gain of a coupled array over frequency."""

from collections.abc import Mapping
from functools import partial

import numpy as np

import apertura as ap
from apertura._inputs import RealArray
from apertura.cli._job import Job
from apertura.cli._quantities import Frequencies
from apertura.cli._schema import Section, Stage
from apertura.cli.sections._curves import add_curves, frequency_axis
from apertura.cli.sections._match import add_match, central_port, match_of
from apertura.cli.sections.coupling import MOST_PORTS_IN_FULL, coupled_array
from apertura.coupling import CoupledArray
from apertura.io import write_touchstone


def _at_frequency(
    array: CoupledArray, aim: tuple[float, float], frequency: float
) -> tuple[dict[str, float], float, CoupledArray | None]:
    retuned = array.at_frequency(frequency)
    return (
        match_of(retuned, central_port(array)),
        float(retuned.realized_gain_dbi(*aim)),
        retuned if array.port_count <= MOST_PORTS_IN_FULL else None,
    )


class Band(Section, name="band", stage=Stage.STUDY, title="Match over frequency"):
    """Solves a [coupling] array again at other frequencies, with its weights kept.

    It also writes the scattering matrices as band.sNp, for up to 600 ports.
    """

    frequencies: Frequencies
    """At which to solve."""

    def run(self, job: Job) -> None:
        array = coupled_array(job)
        if (aim := array.steering) is None:
            peak = array.peak()
            aim = (peak.theta, peak.phi)
        hertz = np.unique(self.frequencies)
        task = partial(_at_frequency, array, aim)
        points = ap.sweep(task, executor=job.executor, frequency=hertz).values
        matches, gains, solved = zip(*points, strict=True)
        x, x_label = frequency_axis(hertz)

        def add_plot(title: str, label: str, curves: Mapping[str, RealArray]) -> None:
            add_curves(job, title, x, curves, (x_label, label))

        match = add_match(job, matches, central_port(array), add_plot)
        title = f"Realised gain at theta = {aim[0]:.1f}, phi = {aim[1]:.1f} deg"
        add_plot(title, "Realised gain (dBi)", {"": np.array(gains)})
        columns = {"frequency_hz": hertz, "realized_gain_dbi": np.array(gains)} | match
        job.table("band", "Match and gain over frequency", columns, shown=False)
        if array.port_count <= MOST_PORTS_IN_FULL:
            write = partial(write_touchstone, source=list(solved))
            job.file(f"band.s{array.port_count}p", "The scattering matrices over frequency", write)
