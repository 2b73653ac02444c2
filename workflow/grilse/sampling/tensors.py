"""The types of the values that a PyMC model is built from."""

import numpy as np
from pytensor.tensor import TensorVariable

type Tensor = TensorVariable  # It depends on the model's unknowns.
type TensorOrArray = Tensor | np.ndarray  # In some fits it is known.
type TensorLike = TensorOrArray | float
type Dims = str | tuple[str, ...] | None
