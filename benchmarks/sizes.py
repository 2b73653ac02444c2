"""What the reaction norm adds to the cost of the Scorff's threshold fit, over several seeds."""

import sys
import time
from pathlib import Path

from grilse.config.fits import THRESHOLD
from grilse.config.loading import checked_config
from grilse.fits.fitting import fit_life_cycle
from grilse.prepare.series import Series
from grilse.tables.files import read_json, read_table

SEEDS = range(1, 9)

if __name__ == "__main__":
    results = Path(sys.argv[1] if sys.argv[1:] else "results/scorff")
    settings = checked_config(read_json(results / "config.json")).fit_settings(THRESHOLD)
    plain = Series.read(results / "tables/series_all_data.csv")
    rivers = {"without": plain, "with": plain.with_sizes(read_table(results / "tables/sizes.csv"))}
    seconds = dict.fromkeys(rivers, 0.0)
    fit_life_cycle(plain, settings)  # The first fit also pays for loading the libraries.
    for seed in SEEDS:
        for name, series in rivers.items():
            start = time.process_time()
            fit = fit_life_cycle(series, settings.model_copy(update={"seed": seed}))
            seconds[name] += (taken := time.process_time() - start)
            print(
                f"Seed {seed}, {name} sizes: {taken:.1f} CPU s, converged {fit.attrs['converged']}"
            )
    print(f"With sizes, it takes {seconds['with'] / seconds['without']:.2f} times as long.")
