"""The array type of all numeric code."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
