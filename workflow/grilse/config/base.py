"""What every section of the config has in common."""

from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    if not TYPE_CHECKING:  # Or mypy would allow any name.

        def __getattr__(self, name: str) -> Any:
            if name in type(self).model_fields:  # Templates would pass over an AttributeError.
                raise RuntimeError(
                    f"The key `{name}` is not among the settings of this job's rule."
                )
            return super().__getattr__(name)


def with_only[S: Section](section: S, given: dict[str, Any]) -> S:
    """The section without the keys, at any depth, that were filled in from the defaults."""
    kept = section.model_copy()
    for name, value in section:
        if name not in given:
            del vars(kept)[name]
        elif isinstance(value, Section):
            vars(kept)[name] = with_only(value, given[name])
        elif isinstance(value, dict):
            vars(kept)[name] = {key: item for key, item in value.items() if str(key) in given[name]}
    return kept


def key(default: Any, description: str, **limits: Any) -> Any:
    """A config key. Its description is its line in config/README.md."""
    return Field(default, description=description, **limits)


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, key by key at every depth."""
    result = dict(base)
    for name, value in changes.items():
        both = isinstance(value, dict) and isinstance(base.get(name), dict)
        result[name] = merged(base[name], value) if both else value
    return result
