"""What every section of the configuration has in common."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, StringConstraints

#: A name that also serves as a folder name.
Name = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_-]*$")]


class Section(BaseModel):
    """Immutable settings that refuse unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """Lay `overlay` over `base` key by key. Lists and single values are replaced whole."""
    merged = dict(base)
    for key, value in overlay.items():
        below = merged.get(key)
        both_mappings = isinstance(value, Mapping) and isinstance(below, Mapping)
        merged[key] = merge(merged[key], value) if both_mappings else value
    return merged
