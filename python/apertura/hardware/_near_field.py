"""Focusing, and the field between the ports' far zone and that of the whole antenna."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._errors import warn
from apertura._inputs import ComplexArray, RealArray, as_real, require_finite
from apertura._runtime import report_progress
from apertura.hardware._weights import positions_of
from apertura.radiation._antenna import require_known, wavenumber
from apertura.radiation._multiport import AnyMultiport, Multiport, as_multiport
from apertura.synthesis._vectors import as_directions, tangents


def _as_points(name: str, value: ArrayLike) -> RealArray:
    points = require_finite(name, as_real(name, value))
    if points.shape[-1:] != (3,):
        raise ValueError(
            f"{name} must end in an axis of x, y, z in metres; got shape {points.shape}"
        )
    return points


def _port_near_field(
    multiport: Multiport, port: int, offsets: RealArray, origin: RealArray
) -> ComplexArray:
    """The port's pattern, referred to its own position, as a spherical wave: (points, 3)."""
    k = wavenumber(multiport.frequency)
    distances = np.linalg.norm(offsets, axis=-1)
    if not distances.all():
        raise ValueError(f"a point lies on port {port}, where the field is infinite; move it")
    vectors = offsets / distances[:, None]
    fields = np.array(multiport._handle.port(port).field(as_directions(vectors), 1e-9))
    fields = require_known(fields) * np.exp(-1j * k * (distances + vectors @ origin)) / distances
    if not multiport._handle.is_polarized():
        return np.asarray(fields[0, :, None] * np.eye(3)[0])
    return np.asarray(np.einsum("pm,pmi->mi", fields, tangents(vectors)))


def _port_fields(multiport: Multiport, points: RealArray) -> Iterator[tuple[int, ComplexArray]]:
    """The field per unit weight of each port that is driven."""
    multiport._require_phase("the near field")
    positions = positions_of(multiport, "the near field")
    _core.runtime.require_memory(400.0 * len(points), f"the near field at {len(points)} points")
    nearest = np.inf
    for port in np.flatnonzero(multiport.weights).tolist():
        report_progress("summing the near field", port / len(positions))
        offsets = points - positions[port]
        nearest = min(nearest, np.linalg.norm(offsets, axis=-1).min(initial=np.inf))
        yield port, _port_near_field(multiport, port, offsets, positions[port])
    if (wavelengths := nearest * wavenumber(multiport.frequency) / (2 * np.pi)) < 1:
        warn(
            f"a point lies {wavelengths:.2g} wavelengths from a port, where its far-field pattern "
            "no longer describes it; keep points a wavelength or more away"
        )


def near_field(multiport: Multiport, points: ArrayLike) -> ComplexArray:
    """(E_x, E_y, E_z) in peak volts per metre at points of shape (..., 3).

    Each port radiates its far-field pattern as a spherical wave from its own position, so the
    points may be close to the antenna but must be in the far field of a single port. The scalar
    field of isotropic elements is returned as E_x.
    """
    places = _as_points("points", points)
    total = np.zeros((places.size // 3, 3), complex)
    for port, field in _port_fields(as_multiport(multiport), places.reshape(-1, 3)):
        total += multiport.weights[port] * field
    return total.reshape(places.shape)


def focus(multiport: AnyMultiport, point: ArrayLike) -> AnyMultiport:
    """Keep the amplitudes, and set the phases so that the ports' fields add up at `point`.

    `point` is x, y, z in metres. The phases align the polarisation that the ports share most
    there, in the model of `near_field`.
    """
    place = _as_points("point", point)
    if place.ndim != 1:
        raise ValueError(f"point must be one x, y, z in metres, got shape {place.shape}")
    fields = np.zeros((as_multiport(multiport).port_count, 3), complex)
    for port, field in _port_fields(multiport, place[None]):
        fields[port] = field[0]
    if not fields.any():
        raise ValueError(f"no port radiates towards the point {point!r}; choose one in front")
    amplitudes = np.abs(multiport.weights)
    shared = np.linalg.svd(amplitudes[:, None] * fields, full_matrices=False).Vh[0]
    return multiport.with_weights(amplitudes * np.exp(-1j * np.angle(fields @ shared.conj())))
