"""The kinds of array that the arithmetic passes around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]  # where speed matters more than the last digits
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
