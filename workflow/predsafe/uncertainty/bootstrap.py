"""The parametric bootstrap: refits to data drawn from the fitted model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from predsafe.advice.results import Results
from predsafe.advice.seeds import stream
from predsafe.assessment import Fit, Model, refit
from predsafe.diagnostics.progress import with_progress
from predsafe.uncertainty import layouts
from predsafe.uncertainty.outcomes import fit_row, stored, unavailable
from predsafe.uncertainty.quantities import series, series_table


def replicates(model: Model, fit: Fit, seed: int, numbers: Sequence[int]) -> pd.DataFrame:
    """One row for each refit: how it ended, and its `series` in one cell."""
    rows = []
    for number in with_progress(numbers, f"Bootstrap {numbers[0]}-{numbers[-1]}"):
        simulated = model.simulate(fit.values, stream(seed, "bootstrap", number))
        found = refit(simulated, fit)
        estimates = series(simulated, simulated.report(found.values))
        rows.append({"replicate": number, **fit_row(found), "series": estimates})
    return pd.DataFrame(rows)


def summarise(model: Model, fit: Fit, refits: pd.DataFrame) -> Results:
    """The spread of the refits that converged. The others are counted."""
    good = refits[refits["converged"]]
    counts = {"refits": len(refits), "failed": len(refits) - len(good)}
    if len(good) < 2:
        refused = {"available": False, "reason": "Fewer than two of the refits converged."}
        return stored(counts | refused, layouts.BOOTSTRAP, bootstrap_fits=refits)
    table = series_table(model, fit, np.array(list(good["series"])))
    return stored(counts, layouts.BOOTSTRAP, bootstrap=table, bootstrap_fits=refits)


def no_bootstrap(reason: str) -> Results:
    return unavailable(reason, layouts.BOOTSTRAP, refits=0, failed=0)
