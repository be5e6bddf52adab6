from apertura._core.radiation import Antenna, Component, Directions
from apertura._inputs import RealArray

class Peak:
    theta: float
    phi: float
    directivity_dbi: float
    realized_gain_dbi: float | None

class Cut:
    angles: RealArray
    directivity_dbi: RealArray
    level_db: RealArray
    peak_angle: float
    peak_directivity_dbi: float
    half_power_angles: list[float] | None
    beamwidth: float | None
    first_null_width: float | None
    minima: RealArray
    nulls: RealArray
    sidelobe_level_db: float | None
    sidelobe_angle: float | None

class Sidelobe:
    theta: float
    phi: float
    level_db: float

class UVMap:
    u: RealArray
    v: RealArray
    directivity_dbi: RealArray
    level_db: RealArray

def squared_magnitude(
    antenna: Antenna, directions: Directions, component: Component, /
) -> RealArray: ...
def peak(antenna: Antenna, component: Component, /) -> Peak: ...
def cut_at_phi(antenna: Antenna, phi: float, component: Component, /) -> Cut: ...
def cut_at_theta(antenna: Antenna, theta: float, component: Component, /) -> Cut: ...
def principal_cuts(
    antenna: Antenna, theta: float, phi: float, component: Component, /
) -> list[Cut]: ...
def highest_sidelobe(antenna: Antenna, component: Component, /) -> Sidelobe | None: ...
def uv_map(antenna: Antenna, points: int, component: Component, back: bool, /) -> UVMap: ...
