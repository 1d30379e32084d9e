"""Selectivity settings as parameters and curves."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from predsafe.assessment.builder import Builder
from predsafe.assessment.grids import rows_of
from predsafe.config.model_fleets import Selectivity
from predsafe.errors import UserError
from predsafe.population.parameters import ZERO
from predsafe.population.selectivity import Curves

_LOGISTIC, _COEFFICIENTS, _FIXED = range(3)


class _Family(NamedTuple):
    """The distinct curves of one fleet or predator."""

    kind: int
    positions: np.ndarray  # [curve, ...] as `Curves` takes them
    has_limb: np.ndarray  # [curve, limb]
    shape: np.ndarray  # [curve, cell]
    reference: np.ndarray  # [curve, cell]
    by_year: np.ndarray  # [year] which curve


class CurveSet:
    """Selectivities that are evaluated together. Add them all before asking for their rows."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._families: dict[str, _Family] = {}

    def add(
        self, name: str, species: str, spec: Selectivity, informed_by: Iterable[str] = ()
    ) -> None:
        """Declare the selectivity of the fleet or predator `name` for one species."""
        axes, informed = self._builder.axes, frozenset(informed_by)
        own = axes.species == species
        low, high = spec.ages or (-np.inf, np.inf)
        caught = own & (axes.age >= low) & (axes.age <= high)
        scaled = spec.reference_ages if spec.reference_age is None else (spec.reference_age,) * 2
        reference = caught & np.isin(axes.age, range(scaled[0], scaled[1] + 1) if scaled else [])
        if not caught.any() or (scaled and not reference.any()):
            raise UserError(
                f"The selectivity of {name} names ages that it does not catch: {species} has ages "
                f"{axes.age[own].min()} to {axes.age[own].max()}. Change `ages` or `reference_age`."
            )
        shape = np.broadcast_to(caught * 1.0, (axes.n_years, axes.n_cells))
        kind, positions = _FIXED, np.zeros((axes.n_years, 0), int)
        if spec.form == "coefficients":
            kind, positions = _COEFFICIENTS, self._coefficients(name, spec, caught, informed)
            reference = reference if reference.any() else caught
        elif spec.form == "table":
            shape = shape * self._table(name, species, caught)
        elif spec.form != "flat":
            kind, positions = _LOGISTIC, self._limbs(name, spec, axes.age[own], informed)
        flat = np.column_stack([positions.reshape(axes.n_years, -1), shape])
        changes = np.r_[True, np.diff(flat, axis=0).any(axis=1)]
        n = int(changes.sum())
        self._families[name] = _Family(
            kind=kind,
            positions=positions[changes],
            has_limb=np.tile([spec.form in (limb, "dome") for limb in ("rise", "fall")], (n, 1)),
            shape=shape[changes],
            reference=np.tile(reference / max(reference.sum(), 1), (n, 1)),
            by_year=np.cumsum(changes) - 1,
        )

    def _table(self, name: str, species: str, caught: np.ndarray) -> np.ndarray:
        builder, own = self._builder, self._builder.axes.species == species
        rows = rows_of(builder.stock.selectivity, fleet=name)
        read = builder.grid(species).read("selectivity", name, rows, "selectivity", caught[own])
        values = np.zeros((builder.axes.n_years, len(own)))
        values[:, own] = read[:, 0]
        return values

    def _limbs(
        self, name: str, spec: Selectivity, ages: np.ndarray, informed: frozenset[str]
    ) -> np.ndarray:
        """[year, limb, ln slope or age]."""
        positions = np.full((self._builder.axes.n_years, 2, 2), ZERO)
        middles = {"rise": ages.min() + (ages.max() - ages.min()) / 3, "fall": ages.max()}
        for i, (limb, middle) in enumerate(middles.items()):
            if spec.form not in (limb, "dome"):
                continue
            for j, (part, start) in enumerate((("log_slope", 0.0), ("age", middle))):
                positions[:, i, j] = self._builder.yearly(
                    f"{name}_{limb}_{part}",
                    getattr(getattr(spec, limb), part),
                    float(start),
                    name,
                    "selectivity",
                    informed,
                    spec.new_block_years,
                )
        return positions

    def _coefficients(
        self, name: str, spec: Selectivity, caught: np.ndarray, informed: frozenset[str]
    ) -> np.ndarray:
        """[year, cell]. One coefficient of a curve stays at 0, since the curve is scaled.

        A walk pins only its first curve, or its penalty would depend on which age is pinned.
        """
        builder, axes = self._builder, self._builder.axes
        ages = np.unique(axes.age[caught])
        top = (
            ages[-1] if spec.flat_from_age is None else np.clip(spec.flat_from_age, *ages[[0, -1]])
        )
        own = ages[ages <= top]
        pinned = own[len(own) // 2] if spec.reference_age is None else min(spec.reference_age, top)
        steps = axes.years[axes.years > (spec.walk_from_year or axes.years[0])]
        firsts = builder.block_starts(steps if spec.walk else spec.new_block_years)
        by_age = np.full((len(firsts), len(own)), ZERO)
        for block, first in enumerate(firsts):
            free = (own != pinned) | bool(block and spec.walk)
            labels = [f"{first} age {age}" if len(firsts) > 1 else age for age in own[free]]
            status = "random" if block and spec.walk and spec.walk.random else "estimated"
            by_age[block, free] = builder.vector(
                f"{name}_log_selectivity", labels, 0.0, status, first, informed_by=informed
            )
        padded = by_age[:, np.minimum(ages, top) - ages[0]]
        if spec.curvature_sd and len(ages) > 2:
            reach = padded[:, : len(own) + 1]
            triples = np.lib.stride_tricks.sliding_window_view(reach, 3, axis=1)
            builder.penalise(
                "selectivity_curvature",
                triples.reshape(-1, 3),
                (1, -2, 1),
                sd=spec.curvature_sd,
                year=np.repeat(firsts, triples.shape[1]),
            )
        if spec.walk and len(steps):
            sd = builder.step_sds(name, "selectivity", spec.walk.sd) * spec.walk.multiplier
            sd, series = sd[-len(steps) :], by_age.T
            builder.walk("selectivity_walk", f"{name}_log_selectivity", series, sd, spec.walk)
        positions = np.full((len(firsts), axes.n_cells), ZERO)
        positions[:, caught] = padded[:, axes.age[caught] - ages[0]]
        return positions[np.searchsorted(firsts, axes.years, side="right") - 1]

    def _ordered(self) -> list[tuple[str, _Family]]:
        return sorted(self._families.items(), key=lambda item: item[1].kind)

    def rows(self, name: str) -> np.ndarray:
        """[year] which row of `curves().evaluate` is this selectivity."""
        names = [other for other, _ in self._ordered()]
        before = sum(len(self._families[other].shape) for other in names[: names.index(name)])
        return before + self._families[name].by_year

    def curves(self) -> Curves:
        axes = self._builder.axes

        def joined(field: str, empty: np.ndarray, kind: int | None = None) -> np.ndarray:
            found = [getattr(f, field) for _, f in self._ordered() if kind in (None, f.kind)]
            return np.concatenate([empty, *found])

        no_curves = np.zeros((0, axes.n_cells), int)
        return Curves(
            age=axes.age * 1.0,
            logistic=joined("positions", np.zeros((0, 2, 2), int), _LOGISTIC),
            has_limb=joined("has_limb", np.zeros((0, 2), bool), _LOGISTIC),
            coefficients=joined("positions", no_curves, _COEFFICIENTS),
            shape=joined("shape", no_curves),
            reference=joined("reference", no_curves),
        )
