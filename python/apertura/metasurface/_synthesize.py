"""Design of a modulation that turns each feed's surface wave into a wanted beam."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from apertura import _core
from apertura._inputs import as_count, as_number
from apertura.metasurface._aperture import Aperture
from apertura.metasurface._arguments import as_basis, as_flag, as_instance
from apertura.metasurface._beams import Beam
from apertura.metasurface._record import Record
from apertura.metasurface._sheet import Sheet
from apertura.metasurface._solve import DEFAULT_TOL, Solved


@dataclass(frozen=True)
class BeamFigures(Record, kind="metasurface.beam_figures"):
    """How well one beam is met, with its feed driven alone.

    Directivities are co-polar means over the beam, weighted by the wanted power.
    """

    port: int
    theta: float
    """The middle of the beam, in degrees."""
    phi: float
    directivity_dbi: float
    sheet_directivity_dbi: float
    """Without the feed's own radiation."""
    ideal_directivity_dbi: float
    """Of the wanted field itself, as well as a current on the aperture can form it."""
    efficiency: float
    """The directivity as a share of the ideal."""
    sheet_efficiency: float
    conversion_efficiency: float
    gain_dbi: float
    cross_polar_db: float
    """The highest cross-polar level in the beam, relative to the directivity."""
    ripple_db: float
    """The span of the co-polar level about the wanted shape, within that shape's top 10 dB."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Design(Record, kind="metasurface.design"):
    """What `synthesize` returns."""

    solved: Solved
    """On a finer basis than the design's. Ports are the distinct feeds, in the beams' order."""
    beams: tuple[Beam, ...]
    """As they were given."""
    figures: tuple[BeamFigures, ...]
    """From `solved`, for each beam and each copy that the symmetry adds."""
    basis: tuple[int, int]
    """The basis that the design was made on."""
    inversion_merits_db: tuple[float, ...] = field(repr=False)
    """The merit on that basis, after the inversion and each of its iterations."""
    refinement_merits_db: tuple[float, ...] = field(repr=False)
    """The merit before and after each step of the refinement."""

    @property
    def sheet(self) -> Sheet:
        return self.solved.sheet


def synthesize(
    aperture: Aperture,
    beams: Iterable[Beam],
    symmetry: int = 1,
    max_depth: float = 0.6,
    refine: bool = True,
    *,
    scalar: bool = False,
    iterations: int = 2,
    steps: int = 30,
    conversion_weight: float = 0.25,
    shape_weight: float = 2.0,
    smoothing: float = 0.002,
    basis: Sequence[int] | None = None,
    modulation_basis: Sequence[int] | None = None,
    tol: float = DEFAULT_TOL,
) -> Design:
    """Find one sheet that gives every beam from its feed.

    The integral equation is inverted in least squares (Bodehou et al., "Multibeam and Beam
    Scanning With Modulated Metasurfaces"), and the result is refined by adjoint gradients.

    Parameters
    ----------
    beams
        Beams that share a feed are radiated together.
    symmetry
        The sheet repeats this many times around the axis. One beam is then repeated with it;
        several beams must themselves have the symmetry.
    max_depth
        The bound on the modulation, as a share of the mean reactance. Below 1.
    refine
        False stops after the inversion.
    scalar
        An isotropic modulation in place of a tensor one.
    iterations
        Updates of the invisible spectrum after the first inversion. The best result is kept.
    steps
        Of the refinement.
    conversion_weight
        From 0, to seek directivity alone, to 1, to seek gain.
    shape_weight
        The weight of departures from the wanted shape and polarisation within a beam.
    smoothing
        More gives a smoother sheet, which is easier to build and to analyse, and converts less.
    basis, modulation_basis
        (radial functions, harmonics) of the currents and of the sheet. An automatic `basis`
        grows if a finer one does not confirm the design.
    tol
        Of the final analysis, as for `solve`.
    """
    wanted = tuple(beams) if isinstance(beams, Iterable) else (beams,)
    for beam in wanted:
        if not isinstance(beam, Beam):
            raise ValueError(f"beams must hold SectorBeam, PencilBeam or ShapedBeam, got {beam!r}")
    options = _core.metasurface.SynthesisOptions(
        as_count("symmetry", symmetry),
        as_number("max_depth", max_depth),
        as_flag("refine", refine),
        as_flag("scalar", scalar),
        as_count("iterations", iterations, least=0, most=10**6),
        as_count("steps", steps, most=10**6),
        as_number("conversion_weight", conversion_weight),
        as_number("shape_weight", shape_weight),
        as_number("smoothing", smoothing),
        as_basis("basis", basis),
        as_basis("modulation_basis", modulation_basis),
        as_number("tol", tol),
    )
    modulation, solved, figures, used, inversion, refinement = _core.metasurface.synthesize(
        as_instance("aperture", aperture, Aperture)._to_core(),
        [beam._to_core() for beam in wanted],
        options,
    )
    return Design(
        solved=Solved._wrap(Sheet._from_modulation(aperture, modulation), solved),
        beams=wanted,
        figures=tuple(BeamFigures(port, *values) for port, values in figures),
        basis=(used.radial, used.harmonics),
        inversion_merits_db=tuple(inversion),
        refinement_merits_db=tuple(refinement),
    )
