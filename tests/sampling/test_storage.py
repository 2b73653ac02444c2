"""A stored fit is small, and still has every variable."""

import numpy as np

from grilse.sampling.storage import open_fit, save_fit
from rivers import short_fit


def test_a_stored_fit_keeps_four_digits_of_its_states_and_all_else_exactly(tmp_path):
    fit = short_fit("baseline").copy(deep=True)
    fit["posterior"]["maturation"][0, 0] = 1 - 1e-12
    save_fit(fit, path := tmp_path / "fit.nc", [])
    stored = open_fit(path)
    assert set(stored.children) == set(fit.children)
    for name, group in fit.children.items():
        assert set(stored[name].variables) == set(group.variables)
        for variable, values in group.data_vars.items():
            read = stored[name][variable].transpose(*values.dims)
            if values.ndim > 2 and variable != "sexed_females":
                np.testing.assert_allclose(read, values, rtol=1e-4, atol=1e-300)
            else:
                np.testing.assert_array_equal(read, values)
    assert stored["posterior"]["maturation"].max() < 1
    assert path.stat().st_size < fit.nbytes / 2
