"""A stored fit is small, and still has every variable."""

import numpy as np

from grilse.sampling.storage import open_fit, save_fit
from rivers import short_fit


def test_a_stored_fit_is_as_precise_as_the_docs_say(tmp_path):
    fit = short_fit("baseline").copy(deep=True)
    fit["posterior"]["maturation"][0, 0] = 1 - 1e-12
    save_fit(fit, path := tmp_path / "fit.nc", [])
    stored = open_fit(path)
    free = stored["posterior"].attrs["free_variables"].split()
    assert "log_smolts_coordinate" in free
    assert "returns" not in free
    assert set(stored.children) == set(fit.children)
    for name, group in fit.children.items():
        added = set(stored["observed_data"].variables) if name == "log_likelihood" else set()
        assert set(stored[name].variables) - added == set(group.variables) - added
        for variable, values in group.data_vars.items():
            read = stored[name][variable].transpose(*values.dims)
            if name == "posterior" and variable in free:
                np.testing.assert_allclose(read, values, rtol=1e-8, atol=1e-300)
            elif name == "log_likelihood":
                np.testing.assert_allclose(read, values, rtol=0, atol=5e-5)
            elif values.ndim > 2 and variable != "sexed_females":
                np.testing.assert_allclose(read, values, rtol=2.5e-4, atol=1e-300)
            else:
                np.testing.assert_array_equal(read, values)
    assert stored["posterior"]["maturation"].max() < 1
    assert path.stat().st_size < fit.nbytes / 2
