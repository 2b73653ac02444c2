"""The validation's jobs. The rules read this, so it imports nothing heavy."""

from collections.abc import Collection

from grilse.config.stages import Validation


def batches(settings: Validation, fits: Collection[str]) -> dict[str, dict]:
    """Each job's name, its true and refitted models, and its arguments to `run_experiment`."""
    if "heritability" not in fits:
        return {}
    full = "growth_heritability" if "growth_heritability" in fits else "heritability"
    arms: list[dict] = [{"experiment": "recovery", "truth": full, "model": full}]
    arms += [
        {"experiment": f"null_{truth}", "truth": truth, "model": "heritability"}
        for truth in ("growth", "baseline")
        if truth in fits
    ]
    arms += [
        {"experiment": "power", "truth": full, "model": full, "h2": h2, "length": years}
        for h2 in (0.0, *settings.power_h2)
        for years in settings.power_years
    ]
    jobs = {}
    for arm in arms:
        is_power = arm["experiment"] == "power"
        name = f"power_{arm['h2']}_{arm['length']}" if is_power else arm["experiment"]
        numbers = range(settings.power_replicates if is_power else settings.replicates)
        for start in numbers[:: settings.replicates_per_job]:
            jobs[f"{name}_{start}"] = arm | {
                "replicates": list(numbers[start : start + settings.replicates_per_job])
            }
    return jobs
