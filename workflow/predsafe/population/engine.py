"""The age-structured model: from parameters to a population, predictions and an objective."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from predsafe.inference.runtime import jax, jnp
from predsafe.population import dynamics
from predsafe.population.axes import Axes
from predsafe.population.biology import Biology
from predsafe.population.fleets import Catchability, Fleets, Predictor
from predsafe.population.observations import Observations
from predsafe.population.parameters import Layout, Values
from predsafe.population.penalties import Autoregression, Penalties
from predsafe.population.selectivity import Curves
from predsafe.population.term import Prepared, Scene, State, Term


class Data(NamedTuple):
    """All that a refit may change. It is an argument, so one compiled program serves them all."""

    in_years: Any  # [year]
    in_sum: Any  # [position] 0 for deviations that a peel has taken out of their zero sum
    penalised: Any  # [penalty row]
    blocks: dict[str, Any]  # `Observations.arguments` of each block


class Start(NamedTuple):
    """The model before its first step."""

    scene: Scene
    prepared: list[Prepared]  # by term
    initial: jax.Array  # [cell] without the first recruits
    recruits: jax.Array  # [step, cell]
    unfished_z: jax.Array  # [cell]
    residual: jax.Array  # the largest of any fixed point


class Path(NamedTuple):
    """What stepping through time yields."""

    n: jax.Array  # [step, cell]
    survivors: jax.Array  # [cell]
    m2: list[jax.Array]  # by term: [step, predator, cell]


class Run(NamedTuple):
    """The model at one set of parameters."""

    scene: Scene
    state: State
    survivors: jax.Array  # [cell] on 1 January after the last year
    curves: jax.Array  # [curve, cell]
    f: jax.Array  # [fishery, year, step of the year, cell]
    prepared: list[Prepared]  # by term
    m2: list[jax.Array]  # by term: [step, predator, cell]
    ssb: jax.Array  # [year, species]
    unfished_ssb: jax.Array  # [species]
    residual: jax.Array  # the largest of any fixed point


@dataclass(frozen=True, eq=False)
class Engine:
    """The structure of one model variant. Every method is a pure function for JAX to trace."""

    axes: Axes
    layout: Layout
    biology: Biology
    curves: Curves
    fleets: Fleets
    catchability: Catchability  # [fleet, year], for the results
    terms: tuple[Term, ...]
    blocks: dict[str, Observations]
    predictors: dict[str, Predictor]
    penalties: Penalties
    covariates: tuple[Autoregression, ...]
    constants: bool

    def start(self, p: Values, data: Data, f: jax.Array) -> Start:
        """All that is known before the first step, given F [step, cell]."""
        biology = self.biology
        m = m1 = biology.natural_mortality(p)
        for term in self.terms:
            m1 = term.residual_mortality(m1)
        unfished_z, residuals = self._unfished_mortality(p, m, m1)
        unfished = biology.equilibrium(p, unfished_z)
        initial = biology.initial(p, unfished)
        recruits = biology.entering(jnp.exp(biology.log_recruits(p)))

        def numbers_under(z: jax.Array) -> jax.Array:
            return dynamics.project(self.axes, initial, recruits, z)[0]

        scene = Scene(p, data.in_years, m, m1, f, unfished, numbers_under)
        prepared = [term.prepare(scene) for term in self.terms]
        residual = jnp.max(jnp.array([0.0, *residuals, *(t.residual for t in prepared)]))
        return Start(scene, prepared, initial, recruits, unfished_z, residual)

    def run(self, p: Values, data: Data) -> Run:
        """Advance the population with Z = F + M1 + M2."""
        curves, f_by_fleet, f = self._fishing(p)
        start = self.start(p, data, f)
        path = self._advance(start.initial, start.recruits, f + start.scene.m1, start.prepared)
        return self._completed(start, path, curves, f_by_fleet)

    def run_along(self, p: Values, start: Start, path: Path) -> Run:
        """The run of a path that is known. `start` may be for other F, if no term reads F."""
        curves, f_by_fleet, f = self._fishing(p)
        start = start._replace(scene=start.scene._replace(p=p, f=f))
        return self._completed(start, path, curves, f_by_fleet)

    def _fishing(self, p: Values) -> tuple[jax.Array, jax.Array, jax.Array]:
        curves = self.curves.evaluate(p)
        f_by_fleet = self.fleets.fishing_mortality(p, curves)
        f = jnp.sum(f_by_fleet, axis=0).reshape(self.axes.n_steps, self.axes.n_cells)
        return curves, f_by_fleet, f

    def _completed(self, start: Start, path: Path, curves: jax.Array, f_by_fleet: jax.Array) -> Run:
        scene, (n, survivors, m2) = start.scene, path
        z = sum((jnp.sum(by_predator, axis=1) for by_predator in m2), scene.f + scene.m1)
        return Run(
            scene=scene,
            state=State(n, dynamics.mean_numbers(n, z), z),
            survivors=survivors,
            curves=curves,
            f=f_by_fleet,
            prepared=start.prepared,
            m2=m2,
            ssb=self.biology.spawning_biomass(n, z),
            unfished_ssb=self.biology.unfished_spawning_biomass(scene.unfished, start.unfished_z),
            residual=start.residual,
        )

    def _unfished_mortality(
        self, p: Values, m: jax.Array, m1: jax.Array
    ) -> tuple[jax.Array, list[Any]]:
        present = self.biology.present
        m, m1 = (jnp.sum(rate[: len(present)] * present, axis=0) for rate in (m, m1))
        found = [
            term.unfished_m2(p, m, m1, lambda z: self.biology.equilibrium(p, z))
            for term in self.terms
        ]
        return sum((m2 for m2, _ in found), m1), [residual for _, residual in found]

    def _advance(
        self, initial: jax.Array, recruits: jax.Array, z: jax.Array, prepared: list[Prepared]
    ) -> Path:
        """Only the terms that read the population are computed inside the loop over time."""
        m2 = {i: ready.m2 for i, ready in enumerate(prepared) if ready.m2 is not None}
        z = sum((jnp.sum(known, axis=1) for known in m2.values()), z)
        by_step = {i: ready.by_step for i, ready in enumerate(prepared) if i not in m2}

        def survival(n: jax.Array, now: Any) -> tuple[jax.Array, dict[int, jax.Array]]:
            z, inputs = now
            found = {i: self.terms[i].step(prepared[i].shared, inputs[i], n, z) for i in inputs}
            return jnp.exp(-sum((jnp.sum(rate, axis=0) for rate in found.values()), z)), found

        if by_step:
            n, survivors, found = dynamics.run(self.axes, initial, recruits, survival, (z, by_step))
            m2.update(found)
        else:
            n, survivors = dynamics.project(self.axes, initial, recruits, z)
        return Path(n, survivors, [m2[i] for i in range(len(prepared))])

    def expected(self, run: Run) -> dict[str, jax.Array]:
        """Predictions for every block of observations."""
        samples = self.fleets.samples(run.curves, run.f, run.state)
        result = {name: one.expected(run.scene.p, samples) for name, one in self.predictors.items()}
        for term, prepared, m2 in zip(self.terms, run.prepared, run.m2, strict=True):
            result.update(term.expected(run.scene, prepared, run.state, m2))
        return result

    def row_nll(self, run: Run, expected: dict[str, jax.Array], data: Data) -> dict[str, jax.Array]:
        """Negative log-likelihood of every row of every block."""
        return {
            name: block.nll(run.scene.p, data.blocks[name], expected[name])
            for name, block in self.blocks.items()
        }

    def penalty_nll(self, run: Run, data: Data) -> dict[str, jax.Array]:
        """The parts of the objective that no observation enters, by component."""
        p = run.scene.p
        parts = list(self.penalties.nll(p, data.penalised, self.constants).items())
        parts += [("covariate_process", one.nll(p, self.constants)) for one in self.covariates]
        if self.biology.curves:
            nll = self.biology.stock_recruitment_nll(
                p, run.ssb, run.unfished_ssb, data.in_years, self.constants
            )
            parts.append(("recruitment", nll))
        for term, prepared, m2 in zip(self.terms, run.prepared, run.m2, strict=True):
            parts += term.penalties(run.scene, prepared, run.state, m2).items()
        result: dict[str, jax.Array] = {}
        for name, value in parts:
            result[name] = result.get(name, 0.0) + value
        return result

    def joint(self, x: jax.Array, u: jax.Array, data: Data) -> jax.Array:
        """The whole negative log-likelihood. `u` replaces the random effects' places in `x`."""
        return self.nll(self.run(Values(self.layout, x, u, data.in_sum), data), data)

    def nll(self, run: Run, data: Data) -> jax.Array:
        """The whole negative log-likelihood of a run."""
        rows = self.row_nll(run, self.expected(run), data)
        parts = [*map(jnp.sum, rows.values()), *self.penalty_nll(run, data).values()]
        return sum(parts, jnp.zeros(()))

    def report(self, x: jax.Array, data: Data) -> dict[str, Any]:
        """Every array that the results are made from."""
        p = Values(self.layout, x, x[self.layout.random], data.in_sum)
        run = self.run(p, data)
        expected = self.expected(run)
        steps = self.axes.steps_per_year
        return {
            "values": p[np.arange(len(x))],
            "n": run.state.n,
            "n_mean": run.state.n_mean,
            "survivors": run.survivors,
            "m1": run.scene.m1,
            "m2": run.m2,
            "f": run.f,
            "curves": run.curves,
            "q": self.catchability.evaluate(p),
            "ssb": run.ssb,
            "unfished_ssb": run.unfished_ssb,
            "recruits": jnp.exp(self.biology.log_recruits(p)),
            "biomass": (run.state.n * self.biology.weight_kg)[::steps] @ self.axes.membership,
            "expected": expected,
            "row_nll": self.row_nll(run, expected, data),
            "penalty_nll": self.penalty_nll(run, data),
            "residual": run.residual,
            "terms": [
                term.outputs(run.scene, prepared, run.state, m2)
                for term, prepared, m2 in zip(self.terms, run.prepared, run.m2, strict=True)
            ],
        }
