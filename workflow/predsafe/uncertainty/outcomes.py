"""How the long tasks account for their fits."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from predsafe.advice.results import Results, stack
from predsafe.assessment import Fit


def refusal(fit: Fit, name: str) -> str | None:
    """Why nothing can be drawn about a fit, or None."""
    if not fit.converged:
        return " ".join([f"The fit of '{name}' did not converge.", *fit.problems])
    return None if fit.covariance is not None else f"'{name}' estimates no parameter."


def fit_row(fit: Fit) -> dict[str, Any]:
    """One refit's row in a table of fits."""
    return {
        "converged": fit.converged,
        "objective": fit.objective,
        "max_gradient": fit.max_gradient,
        "problem": " ".join(fit.problems),
    }


def stored(
    record: Mapping[str, Any], columns: Mapping[str, str], **tables: pd.DataFrame
) -> Results:
    """Results with every table of a layout. One that is not given has no rows."""
    return Results(
        {"available": True, "reason": None, **record},
        {name: stack([tables.get(name, pd.DataFrame())], own) for name, own in columns.items()},
    )


def unavailable(reason: str, columns: Mapping[str, str], **record: Any) -> Results:
    return stored({"available": False, "reason": reason, **record}, columns)
