"""Refits with the latest years peeled off, and their forecasts of the indices."""

import pandas as pd

from predsafe.advice.results import Results
from predsafe.assessment import fitted
from predsafe.diagnostics.hindcast import hindcast_skill, with_naive_forecasts
from predsafe.diagnostics.progress import with_progress
from predsafe.diagnostics.refits import QUANTITIES, RefitLog, Subject
from predsafe.errors import UserError

#: The fewest years that a peel may leave.
LEAST_YEARS = 3


def retrospective(subject: Subject, peels: int) -> Results:
    """Peels 0 to `peels`, Mohn's rho, and a one-year hindcast of every index."""
    n_years = subject.series.index.get_level_values("year").nunique()
    if peels > n_years - LEAST_YEARS:
        raise UserError(
            f"diagnostics.peels is {peels}, but '{subject.name}' spans only {n_years} years. "
            f"Set it to {max(n_years - LEAST_YEARS, 1)} or fewer."
        )
    observations = fitted(subject.model, subject.base.values)
    indices = with_naive_forecasts(observations[observations["kind"] == "index"])
    log, series, forecasts = RefitLog(subject), [], []
    for peel in with_progress(range(peels + 1), f"Retrospective of {subject.name}"):
        model, year = subject.model.peel(peel), subject.last_year - peel
        fit = log.run(f"peel {peel}", model, purpose="peel", peel=peel, last_year=year)
        if fit.converged:
            series.append(subject.compare(model, fit).assign(peel=peel, last_year=year))
        due = indices[indices["year"] == year]
        if peel < peels and len(due):
            forecasts.append(_forecast(log, peel, due))
    rho = mohn_rho(series)
    hindcast = pd.concat([table for table in forecasts if len(table)] or [indices.iloc[:0]])
    hindcast = hindcast.sort_values(["component", "year"], kind="stable")
    skill = hindcast_skill(hindcast)
    record = {
        "peels": peels,
        "peels_used": sum(int(table["peel"].iloc[0] > 0) for table in series),
        "mohn_rho": rho.get(subject.species, dict.fromkeys(QUANTITIES)),
        "mohn_rho_by_species": rho,
        "mase": dict(zip(skill["component"], skill["mase"], strict=True)),
    }
    return log.results(
        "retrospective", record, retrospective=series, hindcast=[hindcast], hindcast_skill=[skill]
    )


def mohn_rho(series: list[pd.DataFrame]) -> dict[str, dict[str, float]]:
    """The mean over peels of X(last year, peel) / X(that year, full fit) - 1 (Mohn 1999)."""
    if not series:
        return {}
    ends = pd.concat(series).query("peel > 0 and year == last_year")
    return {
        str(species): {name: float(rows[f"{name}_relative"].mean()) for name in QUANTITIES}
        for species, rows in ends.groupby("species", sort=False)
    }


def _forecast(log: RefitLog, peel: int, due: pd.DataFrame) -> pd.DataFrame:
    """Predict one year's indices from the years before it and that year's catch alone."""
    year = log.subject.last_year - peel
    model = log.subject.model.peel(peel).withhold(year)
    label = f"hindcast of {year}"
    fit = log.run(label, model, purpose="hindcast", peel=peel + 1, last_year=year - 1)
    if not fit.converged:
        return due.iloc[:0]
    predicted = fitted(model, fit.values, dropped=True)[["component", "row", "expected"]]
    return due.merge(predicted.rename(columns={"expected": "predicted"}), on=["component", "row"])
