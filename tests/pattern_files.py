"""The closed-form dipole of dipole_fields, as the text that each tool would write.

Nothing here uses Apertura's writers or its conversions between bases.
"""

import numpy as np

import apertura as ap
from dipole_fields import FREQUENCY, MOMENT, OFFSET, POWER, WAVENUMBER, dipole, unit_vectors

THETA, PHI = np.arange(0, 181, 15.0), np.arange(0, 361, 15.0)
ACCEPTED, INCIDENT = POWER / 0.8, POWER / 0.5


def root_gain(watts):
    """From volts to the square root of a gain."""
    return np.sqrt(2 * np.pi / (ap.FREE_SPACE_IMPEDANCE * watts))


def decibels(amplitude):
    return 20 * np.log10(np.maximum(np.abs(amplitude), 1e-20))


def phase(value):
    return np.angle(value, deg=True) % 360


def split(*values):
    return [part for value in values for part in (value.real, value.imag)]


def rows(*columns, separator=" ", form="{: .7e}"):
    table = np.column_stack([np.ravel(column) for column in np.broadcast_arrays(*columns)])
    return "".join(separator.join(map(form.format, row)) + "\n" for row in table)


def along(direction, *axes):
    """The field's components along unit vectors that are at right angles to the direction."""
    factor = np.exp(1j * WAVENUMBER * direction @ OFFSET)
    return [axis @ MOMENT * factor for axis in axes]


def vectors(*parts):
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def ludwig3(theta, phi):
    radial, down, across = unit_vectors(theta, phi)
    cos, sin = (f(np.radians(phi + 0 * theta))[..., None] for f in (np.cos, np.sin))
    return along(radial, down * cos - across * sin, down * sin + across * cos)


def right_left(first, second):
    return (first + 1j * second) / np.sqrt(2), (first - 1j * second) / np.sqrt(2)


def azimuth_elevation(elevation, azimuth):
    e, a = np.radians(elevation), np.radians(azimuth)
    direction = vectors(np.cos(e) * np.sin(a), np.sin(e), np.cos(e) * np.cos(a))
    up = vectors(-np.sin(e) * np.sin(a), np.cos(e), -np.sin(e) * np.cos(a))
    return along(direction, np.cross(up, direction), up)


def alpha_epsilon(alpha, epsilon):
    a, e = np.radians(alpha), np.radians(epsilon)
    direction = vectors(np.sin(a), np.cos(a) * np.sin(e), np.cos(a) * np.cos(e))
    side = vectors(np.cos(a), -np.sin(a) * np.sin(e), -np.sin(a) * np.cos(e))
    return along(direction, side, np.cross(direction, side))


def ffs(position="0 0 0", z="0 0 1", x="1 0 0", count=2):
    text = "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
    text += f"// #Frequencies\n{count} \n\n// Position\n{position}\n\n"
    text += f"// zAxis\n{z}\n\n// xAxis\n{x}\n\n"
    text += "// Radiated/Accepted/Stimulated Power , Frequency \n"
    for n in range(1, count + 1):
        text += rows([POWER * n**2, ACCEPTED * n**2, INCIDENT * n**2, FREQUENCY * n]) + "\n"
    for n in range(1, count + 1):
        text += f"// >> Total #phi samples, total #theta samples\n{PHI.size} {THETA.size}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
        text += rows(PHI[:, None], THETA, *split(*np.multiply(n, dipole(THETA, PHI[:, None]))))
    return text


_CST_PAIRS = {
    "Theta Phi": dipole,
    "Horiz Verti": ludwig3,
    "Cross Copol": ludwig3,
    "Azimu Eleva": azimuth_elevation,
    "Alpha Epsil": alpha_epsilon,
}


def cst_text(pair="Theta Phi", first=THETA, second=PHI[:-1], circular=False, mode=("V", "V")):
    angles = {"Azimu Eleva": ("Elev.", "Azim."), "Alpha Epsil": ("Alpha", "Epsi.")}
    parts, names = _CST_PAIRS[pair](first, second[:, None]), pair.split()
    if circular:
        parts, names = right_left(*parts)[::-1], ["Left", "Right"]
    total, unit = mode
    scale = {"Dir.": root_gain(POWER), "Gain": root_gain(ACCEPTED), "Grlz": root_gain(INCIDENT)}

    def size(value):
        value = np.abs(value) * scale.get(total, 1)
        return decibels(value) if unit.startswith("dB") else value ** (1 if unit else 2)

    header = "".join(f"{name:5} [deg.]  " for name in angles.get(pair, ("Theta", "Phi")))
    header += f"Abs({total:4})[{unit:6}]   "
    header += "".join(f"Abs({name:5})[{unit:6}]  Phase({name:5})[deg.]  " for name in names)
    columns = [column for part in parts for column in (size(part), phase(part))]
    body = rows(first, second[:, None], size(np.hypot(*np.abs(parts))), *columns, 40.0)
    return f"{header}Ax.Ratio[dB    ]    \n{'-' * 150}\n{body}"


def ffd(theta=THETA, phi=PHI, frequencies=(FREQUENCY,), field=dipole):
    text = "".join(f"{axis[0]:g} {axis[-1]:g} {axis.size}\n" for axis in (theta, phi))
    text += f"Frequencies {len(frequencies)}\n" if frequencies else ""
    for n, hertz in enumerate(frequencies or [None], start=1):
        text += f"Frequency {hertz:.15e}\n" if hertz else ""
        text += rows(*split(*np.multiply(n, field(theta[:, None], phi))))
    return text


def hfss_report():
    header = "Phi[deg],Theta[deg],im(rEPhi)[mV],re(rEPhi)[mV],re(rETheta)[mV],im(rETheta)[mV]\n"
    down, across = np.multiply(1e3, dipole(THETA[:, None], PHI - 180))
    columns = (across.imag, across.real, down.real, down.imag)
    return header + rows(PHI - 180, THETA[:, None], *columns, separator=",", form="{:.8g}")


def hfss_swept_report():
    """Two values of a design variable at each of two frequencies, as magnitudes and phases."""
    text = '"$h [mm]","Freq [GHz]","Phi [deg]","Theta [deg]","mag(rETheta) [V]",'
    text += '"ang_deg(rETheta) [deg]","mag(rEPhi) [V]","ang_rad(rEPhi) [rad]",'
    text += '"dB(RealizedGainTotal) []"\n'
    for n, (height, gigahertz) in enumerate([(1.5, 1), (1.5, 2), (2.5, 1), (2.5, 2)], start=1):
        down, across = np.multiply(n, dipole(THETA, PHI[:, None]))
        gain = decibels(np.hypot(abs(down), abs(across)) * root_gain(INCIDENT))
        columns = (abs(down), phase(down), abs(across), np.angle(across), gain)
        text += rows(height, gigahertz, PHI[:, None], THETA, *columns, separator=",", form="{:.8g}")
    return text


def hfss_wide_report():
    names, columns = ['"Theta [deg]"'], [THETA]
    for name, pick in (("re(rETheta)", 0), ("im(rETheta)", 1), ("re(rEPhi)", 2), ("im(rEPhi)", 3)):
        for phi in PHI:
            names.append(f"\"{name} [V] - Freq='1GHz' Phi='{phi:g}deg'\"")
            columns.append(split(*dipole(THETA, phi))[pick])
    return ",".join(names) + "\n" + rows(*columns, separator=",", form="{:.8g}")


def gain_table(name="gain_dbi", watts=ACCEPTED):
    gain = decibels(np.hypot(*np.abs(dipole(THETA[:, None], PHI))) * root_gain(watts))
    return f"theta,phi,{name}\n" + rows(THETA[:, None], PHI, gain, separator=",", form="{:.7g}")


def ffe(theta=THETA, phi=PHI, kind="Directivity", extra="", ports=1, field=dipole):
    text = "##File Type: Far field\n##File Format: 7\n##Source: test\n** a comment\n\n"
    for n in range(1, ports + 1):
        parts = field(theta, phi[:, None]) if ports == 1 else field(theta, phi[:, None], n - 1)
        text += f"#Configuration Name: Port{n}\n#Frequency:   1.00000000E+009\n{extra}"
        text += f"#No. of Theta Samples: {theta.size}\n#No. of Phi Samples: {phi.size}\n"
        text += f"#Result Type: {kind}\n#No. of Header Lines: 1\n"
        text += '#  "Theta"  "Phi"  "Re(Etheta)"  "Im(Etheta)"  "Re(Ephi)"  "Im(Ephi)"  '
        text += f'"{kind}(Theta)""{kind}(Phi)""{kind}(Total)"\n'
        scale = root_gain(POWER if kind == "Directivity" else ACCEPTED)
        levels = [decibels(scale * part) for part in (*parts, np.hypot(*np.abs(parts)))]
        text += rows(theta, phi[:, None], *split(*parts), *levels) + "\n"
    return text


def _grasp_parts(theta, phi, icomp):
    parts = dipole(theta, phi) if icomp == 1 else ludwig3(theta, phi)
    return np.multiply(root_gain(POWER), right_left(*parts) if icomp == 2 else parts)


def cut(icomp=3, theta=THETA, phi=PHI, conical=False, repeats=1, radial=None):
    swept, fixed = (phi, theta) if conical else (theta, phi)
    text = ""
    for angle in np.tile(fixed, repeats):
        parts = list(_grasp_parts(*((angle, swept) if conical else (swept, angle)), icomp))
        parts += [] if radial is None else [radial * parts[0]]
        text += f"Field data in cuts, phi = {angle:.3f}    \n"
        text += f"{swept[0]:.7E} {swept[1] - swept[0]:.7E} {swept.size} {angle:.7E} "
        text += f"{icomp} {1 + conical} {len(parts)}\n" + rows(*split(*parts))
    return text


def grd(icomp=2, igrid=7, x=PHI, y=THETA, radius=None, axis_phi=0):
    a, e = np.radians(np.meshgrid(x, y))
    u, v = np.meshgrid(x, y)
    off = np.hypot(a, e)
    direction = {
        1: lambda: (u, v, np.sqrt(np.maximum(1 - u**2 - v**2, 0))),
        4: lambda: (-np.sin(a) * np.cos(e), np.sin(e), np.cos(a) * np.cos(e)),
        5: lambda: (-a * np.sinc(off / np.pi), e * np.sinc(off / np.pi), np.cos(off)),
        6: lambda: (-np.sin(a), np.cos(a) * np.sin(e), np.cos(a) * np.cos(e)),
        7: lambda: (np.sin(e) * np.cos(a), np.sin(e) * np.sin(a), np.cos(e)),
        9: lambda: (np.sin(a) * np.cos(e), np.sin(e), np.cos(a) * np.cos(e)),
        10: lambda: (np.sin(a), np.cos(a) * np.sin(e), np.cos(a) * np.cos(e)),
    }[igrid]()
    theta = np.degrees(np.arctan2(np.hypot(*direction[:2]), direction[2]))
    phi = np.degrees(np.arctan2(direction[1], direction[0]))
    phi[theta < 1e-9] = axis_phi
    if igrid == 7:
        phi = u + 180 * (v < 0)
    parts = _grasp_parts(theta, phi, icomp)
    text = (
        "VERSION: TICRA-EM-FIELD-V0.1\nField data in grid\nFREQUENCIES [GHz]:\n  0.1000000000E+01\n"
    )
    text += f"++++\n1\n1 {icomp} 2 {igrid}\n0 0\n{x[0]:.9f} {y[0]:.9f} {x[-1]:.9f} {y[-1]:.9f}\n"
    text += f"{x.size} {y.size} {int(radius is not None)}\n"
    if radius is None:
        return text + rows(*split(*parts))
    for row, inside in enumerate(np.hypot(u, v) <= radius):
        text += f"{inside.argmax() + 1} {inside.sum()}\n" + rows(*split(*parts[:, row, inside]))
    return text


def nec(theta=THETA, ground="FREE SPACE", distance=None):
    text = "   |  NUMERICAL ELECTROMAGNETICS CODE (nec2c) |\n\n"
    text += (
        f"  DATA CARD No:   3 RP   0 {THETA.size:5} {PHI.size:5}  1000  0.00000E+00  0.00000E+00"
    )
    text += "  1.50000E+01  1.50000E+01  0.00000E+00  0.00000E+00\n\n"
    text += "   - - - - - - FREQUENCY - - - - - -\n   FREQUENCY= 1.0000E+03 MHZ\n\n"
    text += f"   - - - ANTENNA ENVIRONMENT - - -\n   {ground}\n\n   - - - POWER BUDGET - - -\n"
    text += f"   INPUT POWER   = {ACCEPTED:.6E} WATTS\n   RADIATED POWER= {POWER:.6E} WATTS\n\n"
    text += "   - - - RADIATION PATTERNS - - -\n\n"
    factor = 1
    if distance:
        factor = np.exp(-0.7j) / distance
        text += f"   RANGE= {distance:.6E} METERS\n"
        text += f"   EXP(-JKR)/R= {1 / distance:.5E} AT PHASE{np.degrees(-0.7):9.4f} DEGREES\n\n"
    text += "  - - ANGLES - -   - POWER GAINS -   - - - POLARIZATION - - -   - - - E(THETA) - - -\n"
    text += (
        "  THETA  PHI  VERT.  HOR.  TOTAL  AXIAL  TILT  SENSE  MAGNITUDE  PHASE  MAGNITUDE  PHASE\n"
    )
    text += " DEGREES  DEGREES  DB  DB  DB  RATIO  DEG.  VOLTS/M  DEGREES  VOLTS/M  DEGREES\n"
    for phi in PHI:
        for angle in theta:
            parts = dipole(angle, phi)
            gains = decibels(root_gain(ACCEPTED) * np.array([*parts, np.hypot(*np.abs(parts))]))
            text += f"{angle:8.2f}{phi:9.2f}" + "".join(f"{gain:9.2f}" for gain in gains)
            text += f"    0.50000    10.00  {'RIGHT' if angle else '':6}"
            text += (
                "".join(f"{abs(p * factor):14.5E}{phase(p * factor):10.4f}" for p in parts) + "\n"
            )
    return text + "  DATA CARD No:   4 EN   0     0     0     0  0.00000E+00\n"


# One file of each format, all of the whole sphere with complex fields.
SAMPLES = {
    "a.ffs": ffs,
    "cst.txt": cst_text,
    "a.ffd": ffd,
    "report.csv": hfss_report,
    "wide.csv": hfss_wide_report,
    "a.ffe": ffe,
    "a.cut": cut,
    "a.grd": grd,
    "nec.out": nec,
}
