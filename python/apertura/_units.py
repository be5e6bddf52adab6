"""Units as people and solvers spell them."""

LENGTH_UNITS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("km", "kilometers", "kilometres"), 1e3),
    **dict.fromkeys(("cm", "centimeters", "centimetres"), 1e-2),
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres"), 1e-3),
    **dict.fromkeys(("um", "\u00b5m", "\u03bcm", "micron", "microns"), 1e-6),
    **dict.fromkeys(("in", "inch", "inches"), 0.0254),
    **dict.fromkeys(("mil", "mils"), 25.4e-6),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
}
WAVELENGTH_UNITS = ("wavelength", "wavelengths", "lambda", "lambda0", "wl", "\u03bb")
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
DEGREES = ("deg", "degs", "degree", "degrees", "\u00b0", "\u00ba")
RADIANS = ("rad", "rads", "radian", "radians")
DECIBELS = ("db", "dbi", "dbic")
