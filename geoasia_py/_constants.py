"""Physical constants in m, s, kPa, kN and t, and the names of array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

GRAVITY = 9.81
WATER_WEIGHT = 9.81
DAY = 86400.0
YEAR = 365.25 * DAY

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any
