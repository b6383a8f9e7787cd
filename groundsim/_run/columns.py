"""Where each quantity is in a row of trajectory.csv."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TIME, POSITION, VELOCITY, MASS, THRUST, AXIS = 0, slice(1, 4), slice(4, 7), 7, 8, slice(9, 12)
ATTITUDE, FIRST_WHEEL = slice(12, 16), 16  # only in a flight with a body
