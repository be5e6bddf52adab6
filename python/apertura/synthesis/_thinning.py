"""Which ports to switch off, so that the rest have the lowest sidelobes."""

import numpy as np

from apertura import _core
from apertura._inputs import ComplexArray, RealArray, as_count
from apertura._runtime import report_progress
from apertura.radiation._directions import Component
from apertura.radiation._multiport import AnyMultiport
from apertura.synthesis._controls import AnyControls, Controls, SampleOperator
from apertura.synthesis._goals import beam_row
from apertura.synthesis._mask import Mask
from apertura.synthesis._region import BoolArray, Region
from apertura.synthesis._samples import Samples, lengths
from apertura.synthesis._sidelobes import sidelobe_limit
from apertura.synthesis._survey import Survey
from apertura.synthesis._threads import serial_blas
from apertura.synthesis._vectors import as_directions

_DENSITY = 3.0
# The search lowers the sum of this power of the sidelobes, which is smoother than their maximum.
_EXPONENT = 8
_CANDIDATES = 12
_TABU_STEPS = 7
# Only directions this far up the sidelobes matter in comparing candidates.
_WATCHED = 1500


@serial_blas()
def thin(
    multiport: AnyMultiport,
    theta: float,
    phi: float,
    main_lobe_radius: float,
    *,
    keep: int,
    component: Component = "total",
    region: Region | None = None,
    seed: int = 0,
    swaps: int = 1000,
) -> AnyMultiport:
    """Drive only `keep` of the ports, chosen for low sidelobes. The others get weight 0.

    The ports that stay on keep the ratios of their amplitudes and are phased towards
    (theta, phi). The choice is a seeded tabu search of `swaps` exchanges, so it is good but not
    provably the best. The other arguments are those of `low_sidelobe`.
    """
    controls = Controls(multiport, component)
    row = beam_row(controls, theta, phi)
    drive = np.abs(multiport.weights) * np.exp(-1j * np.angle(row))
    usable = drive != 0
    keep = as_count("keep", keep, most=int(usable.sum()))
    swaps = as_count("swaps", swaps, least=0)
    generator = np.random.default_rng(as_count("seed", seed, least=0))
    mask = Mask([sidelobe_limit(multiport, theta, phi, main_lobe_radius, region)])
    samples = controls.distinct(Survey(multiport, mask, component).coarse(_DENSITY))
    search = _Search(controls, samples, drive, (row * drive).real)

    # Start from a density taper: the chance of staying on falls towards the rim.
    positions = multiport.port_positions
    preference = generator.random(len(drive))
    if positions is not None:
        distances = np.linalg.norm(positions - positions.mean(axis=0), axis=1)
        preference -= (distances / (distances.max() + 1e-30)) ** 2
    is_on = np.zeros(len(drive), bool)
    is_on[np.argsort(np.where(usable, -preference, np.inf))[:keep]] = True

    best, lowest = is_on.copy(), search.level(is_on)
    free_at = np.where(usable, 0, np.inf)
    tenure = min(_TABU_STEPS, keep // 2, (int(usable.sum()) - keep) // 2)
    for step in range(swaps if keep < usable.sum() else 0):
        report_progress("thinning", step / swaps)
        for port in search.best_swap(is_on, free_at <= step):
            is_on[port] = not is_on[port]
            free_at[port] = step + 1 + generator.integers(tenure // 2, tenure + 1)
        if (level := search.level(is_on)) < lowest:
            best, lowest = is_on.copy(), level
    return controls.result(drive * best, (theta, phi))


class _Search:
    def __init__(
        self, controls: AnyControls, samples: Samples, drive: ComplexArray, beam: RealArray
    ) -> None:
        if len(samples) == 0:
            raise ValueError("no sidelobes are left; use a smaller main lobe or a larger region")
        self._handle: _core.radiation.Multiport = controls.multiport._handle
        self._samples = samples
        self._operator = SampleOperator(controls, samples, 1e-5)
        self._drive = drive
        self._beam = beam

    def level(self, is_on: BoolArray) -> float:
        """The highest sidelobe. The pattern is kept for `best_swap`."""
        self._pairs = self._operator.apply(self._drive * is_on)
        self._sizes = lengths(self._pairs)
        return float(self._sizes.max() / (self._beam @ is_on + 1e-300))

    def best_swap(self, is_on: BoolArray, is_free: BoolArray) -> tuple[int, int]:
        """A port to switch off and one to switch on: the gradient nominates, the cost decides."""
        top = self._sizes.max() + 1e-300
        pull = self._operator.adjoint(self._pairs * (self._sizes / top) ** (_EXPONENT - 2))
        slopes = (pull.conj() * self._drive).real
        order = np.argsort(slopes)
        going = order[(is_on & is_free)[order]][-_CANDIDATES:]
        coming = order[(~is_on & is_free)[order]][:_CANDIDATES]
        ports = np.concatenate([going, coming])

        watched = np.argpartition(-self._sizes, min(_WATCHED, len(self._sizes) - 1))[:_WATCHED]
        samples = self._samples[watched]
        weights = np.zeros((len(is_on), len(ports)), complex)
        weights[ports, np.arange(len(ports))] = self._drive[ports]
        fields = self._handle.batch_field(as_directions(samples.vectors), weights, 1e-5)
        changes = (samples.pairs(fields[0].T, fields[1].T) / top).astype(np.complex64)
        without = (self._pairs[:, None, watched] / top).astype(np.complex64) - changes[
            :, : len(going)
        ]
        powers = sum(
            np.abs(rest[:, None] + added[None]) ** 2
            for rest, added in zip(without, changes[:, len(going) :], strict=True)
            if added.any() or rest.any()
        )
        beams = self._beam @ is_on - self._beam[going, None] + self._beam[coming]
        costs = np.sum(np.square(np.square(powers)), axis=-1) ** (1 / _EXPONENT) / (beams + 1e-30)
        off, on = np.unravel_index(np.argmin(costs), costs.shape)
        return int(going[off]), int(coming[on])
