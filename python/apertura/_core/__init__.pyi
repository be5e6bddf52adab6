from . import array as array
from . import coupling as coupling
from . import metasurface as metasurface
from . import metrics as metrics
from . import point_sum as point_sum
from . import radiation as radiation
from . import runtime as runtime
from . import sampled as sampled
