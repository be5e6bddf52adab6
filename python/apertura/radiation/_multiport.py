"""The Multiport interface."""

from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from apertura import _core
from apertura._inputs import (
    ComplexArray,
    RealArray,
    as_complex,
    as_count,
    as_number,
    as_real,
    read_only,
)
from apertura._persistent import State
from apertura.radiation._antenna import Antenna, require_known
from apertura.radiation._directions import Angles, Component, as_component

if TYPE_CHECKING:
    from skrf import Network

# The steering that some weights contain: the engine's record, a (theta, phi), or none.
Aim = _core.radiation.Steering | tuple[float, float] | None

_NO_SCATTERING = (
    "this antenna has no scattering matrix; solve it with apertura.coupling.solve, "
    "or read its port patterns together with a Touchstone file"
)


def as_weights(weights: ArrayLike, ports: int, *, batch: bool = False) -> ComplexArray:
    """Shape (ports,), or with `batch` also (B, ports)."""
    array = as_complex("weights", weights)
    if array.shape[-1:] != (ports,) or array.ndim > (2 if batch else 1):
        wanted = f"({ports},) or (B, {ports})" if batch else f"({ports},)"
        raise ValueError(
            f"weights must have shape {wanted}, one value per element or port; got shape "
            f"{array.shape}. Flatten an (nx, ny) table with .ravel()"
        )
    return array


class Multiport(Antenna):
    """An antenna whose field is linear in a vector of port weights.

    Weights of physical ports are incident power waves a, with incident power |a|^2 / 2.
    """

    _handle: _core.radiation.Multiport

    @property
    def weights(self) -> ComplexArray:
        """One complex weight per port, steering included. Read-only."""
        return self._handle.weights

    @property
    def port_count(self) -> int:
        return self.weights.size

    @property
    def port_positions(self) -> RealArray | None:
        """(ports, 3) phase centres in metres, or None where the ports have none."""
        positions = self._handle.port_positions()
        return None if positions is None else read_only(positions)

    @property
    def steering(self) -> tuple[float, float] | None:
        """The (theta, phi) last given to `steer`, or None."""
        steering = self._handle.steering
        return None if steering is None else (steering.theta, steering.phi)

    def with_weights(self, w: ArrayLike) -> Self:
        """The same antenna with these weights in place of its own.

        They count as unsteered, so a later `steer` adds its phases to any that they hold.
        """
        return self._reweighted(as_weights(w, self.port_count), None)

    def steer(self, theta: float, phi: float, *, component: Component | None = None) -> Self:
        """Multiply the weights by exp(-j k r_hat . p), in place of any earlier steering.

        With a `component`, or where the ports have no positions, the factor is the conjugate
        phase of each port's own field. That also aligns rotated elements.
        """
        wanted = None if component is None else self._component(component)
        return self._with_handle(
            self._handle.steer(as_number("theta", theta), as_number("phi", phi), wanted)
        )

    def port(self, i: int) -> Antenna:
        """The active element pattern: port i driven with weight 1 and the others with 0."""
        return Port(self, i)

    def port_fields(self, theta: ArrayLike, phi: ArrayLike) -> tuple[ComplexArray, ComplexArray]:
        """E_theta and E_phi of every port, each of shape (ports, *angles)."""
        self._require_phase("the complex field")
        angles = Angles(theta, phi)
        e_theta, e_phi = self._handle.port_fields(angles.core)
        return angles.shaped(require_known(e_theta).T), angles.shaped(e_phi.T)

    def batch_field(
        self, weights: ArrayLike, theta: ArrayLike, phi: ArrayLike, *, tol: float = 1e-9
    ) -> tuple[ComplexArray, ComplexArray]:
        """E_theta and E_phi for (B, ports) weights, each of shape (B, *angles)."""
        self._require_phase("the complex field")
        angles = Angles(theta, phi)
        columns = np.atleast_2d(as_weights(weights, self.port_count, batch=True)).T
        e_theta, e_phi = self._handle.batch_field(angles.core, columns, self._tolerance(tol))
        return angles.shaped(require_known(e_theta).T), angles.shaped(e_phi.T)

    def power_matrix(self) -> ComplexArray:
        """The Hermitian (ports, ports) matrix R with radiated power w^H R w."""
        return self._handle.power_matrix()

    def active_reflection(
        self, theta: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> ComplexArray:
        """(S a)_i / a_i for each port; NaN where a_i is 0. Needs a scattering matrix.

        Given angles, the antenna is steered to each, and the shape is (*angles, ports).
        """
        incident, reflected = self._waves(theta, phi)
        undefined = np.full_like(reflected, complex(np.nan, np.nan))
        return np.divide(reflected, incident, out=undefined, where=incident != 0)

    def active_impedance(
        self, theta: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> ComplexArray:
        """Ohms seen at each port with all of them driven. Angles as for `active_reflection`."""
        gamma = self.active_reflection(theta, phi)
        reference = self._handle.reference_impedances()
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray((reference.conj() + reference * gamma) / (1 - gamma))

    def active_vswr(
        self, theta: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> RealArray:
        """(1 + |G|) / (1 - |G|) of the active reflection G; inf where |G| >= 1."""
        size = np.abs(self.active_reflection(theta, phi))
        with np.errstate(divide="ignore"):
            return np.asarray((1 + size) / np.maximum(1 - size, 0))

    def total_active_reflection(
        self, theta: ArrayLike | None = None, phi: ArrayLike | None = None
    ) -> RealArray:
        """|S a| / |a|: one value, or one per scan angle."""
        incident, reflected = self._waves(theta, phi)
        ratio: RealArray = np.linalg.norm(reflected, axis=-1) / np.linalg.norm(incident, axis=-1)
        return ratio

    def to_network(self) -> "Network":
        """The scattering matrix as a scikit-rf Network with one frequency."""
        import skrf

        if (s := self._scattering_matrix()) is None:
            raise ValueError(_NO_SCATTERING)
        frequency = skrf.Frequency.from_f([self.frequency], unit="Hz")
        z0 = self._handle.reference_impedances()
        return skrf.Network(frequency=frequency, s=s[None], z0=z0[None], s_def="power")

    def _scattering_matrix(self) -> ComplexArray | None:
        count = self.port_count
        if self._handle.reflected_waves(np.ones((count, 1), np.complex128)) is None:
            return None
        _core.runtime.require_memory(64.0 * count**2, f"the scattering matrix of {count} ports")
        return self._handle.reflected_waves(np.eye(count, dtype=np.complex128))

    def _scanned_weights(self, theta: ArrayLike, phi: ArrayLike) -> ComplexArray:
        """The weights steered to each direction, of shape (*angles, ports)."""
        Angles(theta, phi)  # refuses angles that do not broadcast
        scan = np.broadcast(as_real("theta", theta), as_real("phi", phi))
        _core.runtime.require_memory(48.0 * scan.size * self.port_count, "the weights of this scan")
        steering = self._handle.steering
        component = steering.component if steering else None
        taper = self.weights
        if steering:
            taper = taper * self._handle.steering_phases(steering).conj()
        phases = [
            self._handle.steering_phases(_core.radiation.Steering(t, p, component)) for t, p in scan
        ]
        return taper * np.reshape(phases, (*scan.shape, self.port_count))

    def _waves(
        self, theta: ArrayLike | None, phi: ArrayLike | None
    ) -> tuple[ComplexArray, ComplexArray]:
        if theta is not None and phi is not None:
            incident = self._scanned_weights(theta, phi)
        elif theta is None and phi is None:
            incident = self.weights
        else:
            raise ValueError("give both theta and phi for a scan, or neither")
        reflected = self._handle.reflected_waves(incident.reshape(-1, self.port_count).T)
        if reflected is None:
            raise ValueError(_NO_SCATTERING)
        return incident, reflected.T.reshape(incident.shape)

    def _reweighted(self, weights: ComplexArray, aim: Aim) -> Self:
        steering = _core.radiation.Steering(*aim, None) if isinstance(aim, tuple) else aim
        return self._with_handle(self._handle.with_weights(weights, steering))

    def _with_handle(self, handle: Any) -> Self:
        """A shallow copy around another engine object. Cache nothing that depends on weights."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _handle=handle)
        return twin

    def _model_state(self) -> State:
        """The state apart from the excitation."""
        raise NotImplementedError

    @classmethod
    def _from_model_state(cls, state: State) -> Self:
        raise NotImplementedError

    def _to_state(self) -> State:
        aim = self._handle.steering
        steering = aim and {
            "theta": aim.theta,
            "phi": aim.phi,
            "component": None if aim.component is None else aim.component.name,
            "frequency": aim.frequency,
        }
        return {**self._model_state(), "weights": self.weights, "steering": steering}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        model = cls._from_model_state(state)
        steering = None
        if aim := state["steering"]:
            component = None if aim["component"] is None else as_component(aim["component"])
            steering = _core.radiation.Steering(aim["theta"], aim["phi"], component)
            steering.frequency = aim.get("frequency")
        weights = as_weights(state["weights"], model.port_count)
        return model._reweighted(weights, steering)


AnyMultiport = TypeVar("AnyMultiport", bound=Multiport)


def as_multiport(value: object) -> Multiport:
    if not isinstance(value, Multiport):
        raise ValueError(
            "multiport must be an antenna with ports, such as an Array or a solved coupled "
            f"array; got {type(value).__name__}"
        )
    return value


class Port(Antenna, kind="radiation.port"):
    """The active element pattern of one port of a multiport."""

    def __init__(self, multiport: Multiport, index: int) -> None:
        self._multiport = multiport
        self._index = as_count("the port index", index, least=0, most=multiport.port_count - 1)
        self._handle = multiport._handle.port(self._index)

    def __repr__(self) -> str:
        return f"<port {self._index} of {self._multiport!r}>"

    def _require_phase(self, what: str) -> None:
        self._multiport._require_phase(what)

    def _to_state(self) -> State:
        return {"multiport": self._multiport, "index": self._index}

    @classmethod
    def _from_state(cls, state: State) -> Self:
        return cls(state["multiport"], state["index"])
