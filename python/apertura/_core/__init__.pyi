from . import array as array
from . import coupling as coupling
from . import metasurface as metasurface
from . import radiation as radiation
from . import runtime as runtime
from . import sampled as sampled
from . import synthesis as synthesis
