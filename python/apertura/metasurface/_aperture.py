"""The substrate and outline of a metasurface antenna."""

from dataclasses import KW_ONLY, dataclass

from apertura import _core
from apertura._inputs import RealArray, as_number, as_real
from apertura.metasurface._arguments import as_flag
from apertura.metasurface._record import Record


@dataclass(frozen=True)
class Aperture(Record, kind="metasurface.aperture"):
    """A disc at z = 0, on an infinite dielectric slab with its ground plane at z = -thickness.

    Parameters
    ----------
    frequency, radius, thickness
        Hertz and metres.
    permittivity, loss_tangent
        Of the slab; the permittivity is relative.
    mean_reactance
        Ohms, of the sheet alone and without the slab behind it: one value, or the pair
        (X_rho_rho, X_phi_phi). Printed patches are capacitive, so it is negative.
    inductive
        Accept a positive mean reactance. Without this one is refused, because it is more often
        the opaque reactance of sheet and slab together, given by mistake.
    """

    frequency: float
    radius: float
    permittivity: float
    thickness: float
    mean_reactance: float | tuple[float, float]
    _: KW_ONLY
    loss_tangent: float = 0.0
    inductive: bool = False

    def __post_init__(self) -> None:
        names = ("frequency", "radius", "permittivity", "thickness", "loss_tangent")
        self._set(**{name: as_number(name, getattr(self, name)) for name in names})
        mean = as_real("mean_reactance", self.mean_reactance)
        if mean.shape not in ((), (2,)):
            raise ValueError(
                "mean_reactance must be one value or the pair (X_rho_rho, X_phi_phi) in ohms, "
                f"got {self.mean_reactance!r}"
            )
        self._set(
            mean_reactance=tuple(mean.tolist()) if mean.ndim else float(mean),
            inductive=as_flag("inductive", self.inductive),
        )
        self._to_core()

    @property
    def wavelength(self) -> float:
        """Metres, in free space."""
        return _core.runtime.speed_of_light / self.frequency

    @property
    def surface_wave_index(self) -> float:
        """beta / k of the slowest TM wave on the unmodulated sheet, without loss."""
        return self._to_core().surface_wave_index()

    @property
    def slab_mode_indices(self) -> RealArray:
        """beta / k of each mode of the bare slab, without loss: TM0, TE1, TM2, ..."""
        return self._to_core().slab_mode_indices()

    @property
    def _means(self) -> tuple[float, float]:
        mean = self.mean_reactance
        return mean if isinstance(mean, tuple) else (mean, mean)

    def _to_core(self) -> _core.metasurface.Aperture:
        slab = (self.frequency, self.radius, self.permittivity, self.thickness)
        return _core.metasurface.Aperture(*slab, *self._means, self.loss_tangent, self.inductive)
