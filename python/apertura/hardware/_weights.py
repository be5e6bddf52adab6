"""What phase shifters, attenuators, failures and subarrays do to the weights."""

import numpy as np
from numpy.typing import ArrayLike

from apertura._errors import warn
from apertura._inputs import RealArray, as_count, as_number, as_positive, as_real
from apertura.radiation._antenna import wavenumber
from apertura.radiation._multiport import AnyMultiport, Multiport, as_multiport
from apertura.synthesis._controls import Labels, as_labels
from apertura.synthesis._vectors import unit_vectors


def steering_frequency(multiport: Multiport) -> float:
    """Where the phases were chosen. An antenna that was retuned since then squints."""
    steering = multiport._handle.steering
    return (steering.frequency if steering else None) or multiport.frequency


def positions_of(multiport: Multiport, purpose: str) -> RealArray:
    if (positions := as_multiport(multiport).port_positions) is None:
        raise ValueError(f"{purpose} needs the positions of the ports, which this antenna lacks")
    return positions


def subarray_centres(multiport: Multiport, subarrays: ArrayLike) -> tuple[RealArray, RealArray]:
    """For each port, the centre of its subarray, and 0 if it is switched off or else 1."""
    positions = positions_of(multiport, "control by subarrays")
    groups = as_labels(subarrays, multiport.port_count) + 1
    sums = np.stack([np.bincount(groups, coordinate) for coordinate in positions.T], axis=-1)
    return sums[groups] / np.bincount(groups)[groups, None], (groups > 0).astype(float)


def quantize(
    multiport: AnyMultiport,
    *,
    phase_bits: int | None = None,
    amplitude_bits: int | None = None,
    amplitude_step_db: float | None = None,
) -> AnyMultiport:
    """Round each weight to what digital phase shifters and attenuators can set.

    Phases become multiples of 360 / 2**phase_bits degrees. With `amplitude_step_db`, amplitudes
    lie whole steps under the largest, and `amplitude_bits` limits them to 2**bits - 1 steps.
    `amplitude_bits` alone gives 2**bits evenly spaced voltages from 0 to the largest. A weight of
    0 stays 0.
    """
    if phase_bits is None and amplitude_bits is None and amplitude_step_db is None:
        raise ValueError("give phase_bits, amplitude_bits or amplitude_step_db; all are None")
    weights = as_multiport(multiport).weights
    largest = np.abs(weights).max()
    sizes, phases = np.abs(weights) / largest, np.angle(weights)
    if phase_bits is not None:
        step = 2 * np.pi / 2 ** as_count("phase_bits", phase_bits, most=48)
        phases = step * np.round(phases / step)
    steps = np.inf
    if amplitude_bits is not None:
        steps = 2 ** as_count("amplitude_bits", amplitude_bits, most=48) - 1
    if amplitude_step_db is not None:
        step = as_positive("amplitude_step_db", amplitude_step_db)
        taken = np.minimum(np.round(-20 * np.log10(sizes[sizes > 0]) / step), steps)
        sizes[sizes > 0] = 10 ** (-step * taken / 20)
    elif amplitude_bits is not None:
        sizes = np.round(sizes * steps) / steps
    return multiport._reweighted(largest * sizes * np.exp(1j * phases), multiport._handle.steering)


def fail_elements(
    multiport: AnyMultiport,
    ports: ArrayLike | None = None,
    *,
    fraction: float | None = None,
    seed: int = 0,
) -> AnyMultiport:
    """Set to 0 the weights of the ports with these numbers, or of a random `fraction` of all.

    In a coupled array a failed port stays terminated, and goes on scattering.
    """
    count = as_multiport(multiport).port_count
    if fraction is not None and ports is None:
        if not 0 <= as_number("fraction", fraction) < 1:
            raise ValueError(f"fraction must be at least 0 and below 1, got {fraction}")
        generator = np.random.default_rng(as_count("seed", seed, least=0))
        failed = generator.permutation(count)[: round(fraction * count)]
    elif ports is not None and fraction is None:
        numbers = as_real("ports", ports).ravel()
        if np.asarray(ports).dtype == bool and numbers.size == count:
            numbers = np.flatnonzero(numbers).astype(float)
        elif np.asarray(ports).dtype == bool or not np.isin(numbers, np.arange(count)).all():
            raise ValueError(
                f"ports must be whole numbers from 0 to {count - 1}, or a truth value per port; "
                f"got {ports!r}"
            )
        failed = numbers.astype(np.intp)
    else:
        raise ValueError("give either the ports that fail or their fraction")
    weights = multiport.weights.copy()
    weights[failed] = 0
    return multiport._reweighted(weights, multiport._handle.steering)


def subarray_labels(multiport: Multiport, size: ArrayLike) -> Labels:
    """A subarray number per port, for tiles of `size` = (x, y, z) rows of the layout.

    A row is a distinct value of a coordinate, so (4, 2) tiles a rectangular lattice in 4 x 2
    blocks, and a triangular one, whose x values alternate, in 2 x 2. Missing sizes are 1, and
    one number serves every axis.
    """
    positions = positions_of(multiport, "tiling into subarrays")
    sizes = as_real("size", size)
    if sizes.ndim > 1 or not 1 <= sizes.size <= 3:
        raise ValueError(f"size must be one to three counts of rows, got {size!r}")
    counts = (
        np.full(3, sizes)
        if sizes.ndim == 0
        else np.pad(sizes, (0, 3 - sizes.size), constant_values=1)
    )
    tiles, wanted = [], 1
    for coordinate, count in zip(positions.T, counts, strict=True):
        values = np.unique(coordinate)
        starts = values[np.diff(values, prepend=-np.inf) > 1e-6 * np.ptp(positions, axis=0).max()]
        tiles.append((np.searchsorted(starts, coordinate, "right") - 1) // as_count("size", count))
        wanted *= min(count, len(starts))
    labels = np.unique(np.transpose(tiles), axis=0, return_inverse=True)[1].ravel()
    largest = np.bincount(labels).max()
    if 2 * largest < wanted or largest == 1 < min(counts.max(), len(labels)):
        warn(
            f"the largest tile holds only {largest} of the ports: size counts the rows of a "
            "lattice along x, y and z. For any other layout, number the subarrays yourself"
        )
    return labels


def steer_subarrays(
    multiport: AnyMultiport, subarrays: ArrayLike, theta: float, phi: float
) -> AnyMultiport:
    """Steer with one phase shifter per subarray, which gives quantisation lobes.

    `subarrays` holds a number per port, or -1 to switch it off. Within a subarray the weights keep
    their present ratios, so steer the antenna first to point the subarrays' own pattern.
    """
    centres, is_on = subarray_centres(multiport, subarrays)
    aim = as_number("theta", theta), as_number("phi", phi)
    change = wavenumber(multiport.frequency) * unit_vectors(*aim)
    if multiport.steering is not None:
        change -= wavenumber(steering_frequency(multiport)) * unit_vectors(*multiport.steering)
    weights = multiport.weights * is_on * np.exp(-1j * (centres @ change))
    return multiport._reweighted(weights, aim)
