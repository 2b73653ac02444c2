"""Writes config/config.yaml and config/README.md from the typed config.

Run `python -m grilse.config.reference` in the checkout after changing a key.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from grilse.config.base import Section
from grilse.config.fits import Fit
from grilse.config.top_level import Config

_INTRODUCTION = """# Configuration

`config.yaml` holds every default. Put what differs for your river in a file of its own and pass it
with `--configfile`, as `scorff.yaml` does; it is laid over the defaults key by key. Top-level keys
can also be set with `--config key=value`, where `null` is null. A wrong key or value stops the
run before any job.

A normal prior takes a standard deviation, not a precision. A fit is a few lines:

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


def config_yaml() -> str:
    lines = ["# Every default, which runs the simulated river. README.md says how to change them."]
    plain_fit = Fit(variant="").model_dump()
    for path, value, description in _keys(Config, Config.defaults(), ()):
        indent = "  " * (len(path) - 1)
        lines += [""] * (len(path) == 1) + [f"{indent}# {description}"] * bool(description)
        if description and not _is_listing(value):
            lines.append(f"{indent}{path[-1]}: {_inline(value)}")
            continue
        lines.append(f"{indent}{path[-1]}:")
        for name, item in value.items() if description else ():
            shown = {k: v for k, v in item.items() if k not in plain_fit or v != plain_fit[k]}
            lines.append(f"{indent}  {_inline(name)}: {_inline(shown)}")
    return "\n".join(lines) + "\n"


def readme() -> str:
    rows = []
    for path, value, description in _keys(Config, Config.defaults(), ()):
        if description:
            default = "see `config.yaml`" if _is_listing(value) else f"`{_inline(value)}`"
            rows.append(f"| `{'.'.join(path)}` | {default} | {description} |\n")
        if path == ("fits",):
            for place, item, meaning in _keys(Fit, Fit(variant="baseline").model_dump(), ()):
                name = ".".join(place)
                default = "required" if name == "variant" else f"`{_inline(item)}`"
                rows += [f"| `fits.<name>.{name}` | {default} | {meaning} |\n"] * bool(meaning)
    return _INTRODUCTION + "".join(rows)


if __name__ == "__main__":
    Path("config/config.yaml").write_text(config_yaml(), encoding="utf-8")
    Path("config/README.md").write_text(readme(), encoding="utf-8")
