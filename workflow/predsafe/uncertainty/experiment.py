"""Fits of one estimator to data simulated from each operating model and sampling scheme."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from predsafe.advice.fit_tables import NoAdvice, main_species
from predsafe.advice.limits import next_limits
from predsafe.assessment import Fit, Model, build_model, refit
from predsafe.config.advice import AdviceSettings
from predsafe.config.experiments import Candidate, ExperimentSettings
from predsafe.diagnostics.progress import with_progress
from predsafe.errors import UserError
from predsafe.tables.stock import Stock
from predsafe.uncertainty import sampling
from predsafe.uncertainty.outcomes import fit_row, refusal
from predsafe.uncertainty.quantities import (
    SERIES_KEYS,
    AdviceInputs,
    series,
    series_cvs,
    series_labels,
)


@dataclass(frozen=True, eq=False)
class Variant:
    """A variant fitted to the real data, with the tables that it was built from."""

    name: str
    model: Model
    fit: Fit
    stock: Stock
    inputs: sampling.Inputs


class Player:
    """A candidate as fitted to the real data, and as it is under each sampling scheme."""

    def __init__(self, candidate: Candidate, variant: Variant, advice: AdviceSettings) -> None:
        self._variant, self._advice = variant, advice
        self.model, self.fit = variant.model, variant.fit
        layout, held = self.model.engine.layout, {}
        for name, value in candidate.fix.items():
            settable = (layout.name == name) & np.isin(layout.status, ["estimated", "fixed"])
            for index in layout.index[settable] if settable.any() else [None]:
                held[self.model.position(name, index)] = value
        if held:
            self.model = replace(self.model, held=held)
            self.fit = refit(self.model, self.fit, hessian=True)
        self._built = {"{}": self.model}

    def under(self, scheme: sampling.Scheme) -> Model:
        since, variant = sampling.added_years(scheme), self._variant
        if repr(since) not in self._built:
            self._built[repr(since)] = self._with_years(since) if self._has(since) else self.model
        model = self._built[repr(since)]
        if not np.array_equal(model.engine.layout.name, variant.model.engine.layout.name):
            raise UserError(
                f"Sampling more years gives '{variant.name}' parameters that its fit to the real "
                "data has no values for. Remove `annual_since` from these data."
            )
        return sampling.sampled_as(model, scheme)

    def _has(self, names: Mapping[str, int]) -> bool:
        return not sampling.data_names(self.model).isdisjoint(names)

    def _with_years(self, since: Mapping[str, int]) -> Model:
        variant, model = self._variant, self.model
        stock, inputs = sampling.with_added_years(
            variant.stock, variant.inputs, since, model.last_year
        )
        return replace(build_model(stock, model.settings, inputs), held=model.held)

    @cached_property
    def labels(self) -> pd.MultiIndex:
        """Of what `measure` returns."""
        species = main_species(list(self.model.engine.axes.species_names), self._advice)
        limit = (species, "max_abc_t", self.model.last_year + 1)
        rows = [*series_labels(self.model).itertuples(index=False), limit]
        return pd.MultiIndex.from_tuples(rows, names=SERIES_KEYS)

    @cached_property
    def _tables_at(self) -> AdviceInputs:
        return AdviceInputs(self.model, self.fit.values)

    def measure(self, values: np.ndarray) -> np.ndarray:
        """The yearly series, then next year's maximum ABC: NaN if there is no advice."""
        try:
            abc_t = next_limits(self._tables_at(values), self._advice)["max_abc_t"]
        except NoAdvice:
            abc_t = np.nan
        return np.r_[series(self.model, self.model.report(values)), abc_t]


class Experiment:
    """An experiment's settings with the real fits that it starts from."""

    def __init__(
        self,
        name: str,
        settings: ExperimentSettings,
        variants: Mapping[str, Variant],
        advice: AdviceSettings,
        seed: int,
    ) -> None:
        self.name, self.settings, self._seed = name, settings, seed
        self._variants, self._advice = variants, advice
        self.truths = {key: self._player(one) for key, one in settings.operating_models.items()}

    def _player(self, candidate: Candidate) -> Player:
        return Player(candidate, self._variants[candidate.variant], self._advice)

    def refusal(self) -> str | None:
        """Why the experiment cannot run. Only a converged fit may play the truth."""
        faults = (refusal(truth.fit, name) for name, truth in self.truths.items())
        return next((fault for fault in faults if fault), None)

    def true_values(self) -> pd.DataFrame:
        """What each operating model holds true, in the order of the cells of `run`."""
        return pd.concat(
            truth.labels.to_frame(index=False).assign(
                operating_model=name, truth=truth.measure(truth.fit.values)
            )
            for name, truth in self.truths.items()
        )

    def run(self, estimator: str, numbers: Sequence[int]) -> pd.DataFrame:
        """One row for each fit, with its estimates and their CVs in one cell each.

        Every estimator meets the same data, whichever job fits it.
        """
        player = self._player(self.settings.estimators[estimator])
        fitter = _Fitter(player, self.settings.intervals)
        cells = [
            self._cell(truth, scheme, estimator, player)
            for truth, scheme in product(self.truths, self.settings.sampling)
        ]
        rows, label = [], f"Experiment {self.name}, {estimator} {numbers[0]}-{numbers[-1]}"
        for cell, number in with_progress(list(product(cells, numbers)), label):
            purpose = (self.name, cell.keys["operating_model"], number)
            data = sampling.draw_data(cell.truth, cell.values, cell.expected, self._seed, *purpose)
            row = fitter.fit(cell.link.estimator_of(data), cell.pilot)
            for column in ("estimate", "cv"):
                row[column] = np.r_[row[column], np.nan][cell.places]
            rows.append({**cell.keys, "replicate": number, **row})
        return pd.DataFrame(rows)

    def _cell(self, name: str, scheme_name: str, estimator: str, player: Player) -> "_Cell":
        truth, scheme = self.truths[name], self.settings.sampling[scheme_name]
        where = f"experiments.{self.name}: operating model '{name}'"
        sampling.check_names(truth.model, scheme, where)
        model = truth.under(scheme)
        link = sampling.Link(model, player.under(scheme), f"{where}, estimator '{estimator}'")
        if truth.model.last_year != player.model.last_year:
            raise UserError(f"{where} and estimator '{estimator}' must end in the same year.")
        expected = model.report(truth.fit.values)["expected"]
        exact = link.estimator_of(
            {key: expected[key] * b.possible for key, b in model.blocks.items()}
        )
        return _Cell(
            keys={"operating_model": name, "sampling": scheme_name, "estimator": estimator},
            truth=model,
            values=truth.fit.values,
            expected=expected,
            link=link,
            pilot=exact,
            places=player.labels.get_indexer(truth.labels),
        )


@dataclass(frozen=True, eq=False)
class _Cell:
    """One operating model, scheme and estimator."""

    keys: dict[str, str]
    truth: Model
    values: np.ndarray
    expected: dict[str, np.ndarray]
    link: sampling.Link
    pilot: Model  # the estimator, holding data without error
    places: np.ndarray  # where the estimator measures each true quantity; -1 if it does not


class _Fitter:
    """Fits one estimator, and fits no data twice: a scheme may change none that it reads."""

    def __init__(self, player: Player, intervals: bool) -> None:
        self._player, self._intervals = player, intervals
        self._starts: dict[Model, Fit] = {}
        self._pilots: dict[str, Fit] = {}
        self._rows: dict[str, dict[str, Any]] = {}

    def _start(self, pilot: Model) -> Fit:
        """The fit to data without error, whose estimates and Hessian suit every replicate."""
        if pilot not in self._starts:
            if (key := pilot.fingerprint()) not in self._pilots:
                found = refit(pilot, self._player.fit, hessian=True)
                self._pilots[key] = found if found.converged else self._player.fit
            self._starts[pilot] = self._pilots[key]
        return self._starts[pilot]

    def fit(self, model: Model, pilot: Model) -> dict[str, Any]:
        if (key := model.fingerprint()) not in self._rows:
            found = refit(model, self._start(pilot), hessian=self._intervals)
            estimate, cv = np.full((2, len(self._player.labels)), np.nan)
            if found.converged:
                estimate = self._player.measure(found.values)
            if found.covariance is not None:
                cv[:-1] = series_cvs(self._player.model, found)
            aic = 2 * found.objective + 2 * len(found.free)
            self._rows[key] = fit_row(found) | {"aic": aic, "data_fingerprint": key}
            self._rows[key] |= {"estimate": estimate, "cv": cv, "gradients": found.evaluations}
        return dict(self._rows[key])
