"""The types of the values that a PyMC model is built from."""

from pytensor.tensor import TensorVariable

from grilse.arrays import Numbers

type Tensor = TensorVariable  # It depends on the model's unknowns.
type TensorLike = Tensor | Numbers  # It is a constant in some fits.
type Dims = str | tuple[str, ...] | None
