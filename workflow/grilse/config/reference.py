"""Writes config/README.md from the typed config.

Run `python -m grilse.config.reference` in the checkout after changing a key.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from grilse.config.base import Section
from grilse.config.fits import Fit
from grilse.config.harvest_rule import HarvestRule
from grilse.config.top_level import Config

_INTRODUCTION = """# Configuration

Use this page to look up any setting. The file `config.yaml` has the dozen that most rivers need.
You can edit that file, or put a river's settings in a file of its own, which then overrides
`config.yaml` key by key. You can also set a top-level key on the command line:

```sh
./run --cores 2 --configfile config/scorff.yaml --config conservation_limit=null
```

A key that you leave out takes the default of the installed release, so it may change when you
upgrade. A wrong key or value stops the run before any job. In the table, "Null:" says what happens
if a key is set to `null`.

If an early release started your analysis, its `config.yaml` has every key. It still works, with
that release's defaults. To use the new defaults, delete the keys that you did not change.

A prior is a normal distribution if it has a `mean` and an `sd` (a standard deviation, and not a
precision). It is log-normal with `log_mean` and `log_sd`, beta with `a` and `b`, uniform with
`lower` and `upper`, and half-normal with an `sd` alone.

This example adds two fits, removes one, and adds a fishing scenario:

```yaml
fits:
  heritability_sceptical:
    variant: heritability
    sensitivity_of: heritability
    priors: {h2: {a: 1, b: 9}}
  warm_seas:                      # with a column `sst` in the covariates table
    variant: baseline
    covariates: {survival: [sst]}
    persistent: [survival, maturation]
  smolt_age: null                 # leave this one out
scenarios:
  exploitation:
    Spare the springers: {h_1sw: 0.1, h_2sw: 0}
```

| Key | Default | Meaning |
|---|---|---|
"""


def _inline(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=999).strip()[
        1:-1
    ]


def _keys(model: type[Section], values: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple]:
    """Each key's path, default and description. A section has no description."""
    for name, field in model.model_fields.items():
        yield (*path, name), values.get(name), field.description
        if not field.description:
            yield from _keys(type(field.default), values[name], (*path, name))


def _is_listing(value: Any) -> bool:
    return isinstance(value, dict) and any(isinstance(item, dict) for item in value.values())


def _row(name: str, default: str, meaning: str) -> str:
    return f"| `{name}` | {default} | {meaning} |\n"


def _keys_of_a_fit() -> Iterator[str]:
    for path, value, meaning in _keys(Fit, Fit(variant="baseline").model_dump(), ()):
        if meaning:
            default = "required" if path == ("variant",) else f"`{_inline(value)}`"
            yield _row(".".join(("fits.<name>", *path)), default, meaning)


def _keys_of_a_rule() -> Iterator[str]:
    for path, value, meaning in _keys(HarvestRule, HarvestRule.model_construct().model_dump(), ()):
        yield _row(".".join(("harvest_rules.<name>", *path)), f"`{_inline(value)}`", meaning)


def _listing(name: str, items: dict[str, dict[str, Any]]) -> str:
    """A fit or a rule is shown without the keys that every one has by default."""
    plain, lines = Fit(variant="").model_dump() | HarvestRule.model_construct().model_dump(), []
    for label, item in items.items():
        shown = {k: v for k, v in item.items() if k not in plain or v != plain[k]}
        lines.append(f"{_inline(label)}: {_inline(shown)}\n")
    return f"\n## The default `{name}`\n\n```yaml\n{''.join(lines)}```\n"


def readme() -> str:
    rows, listings = [], []
    for path, value, meaning in _keys(Config, Config.defaults(), ()):
        name = ".".join(path)
        if meaning and _is_listing(value):
            rows.append(_row(name, "see below", meaning))
            listings.append(_listing(name, value))
        elif meaning:
            rows.append(_row(name, f"`{_inline(value)}`", meaning))
        if name == "fits":
            rows += _keys_of_a_fit()
        if name == "harvest_rules":
            rows += _keys_of_a_rule()
    return "".join([_INTRODUCTION, *rows, *listings])


if __name__ == "__main__":
    Path("config/README.md").write_text(readme(), encoding="utf-8")
