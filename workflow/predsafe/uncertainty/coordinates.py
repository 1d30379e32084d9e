"""A fitted model's posterior, in the coordinates that the sampler moves."""

import numpy as np

from predsafe.assessment import Fit, Model
from predsafe.assessment.results import uncertain
from predsafe.errors import UserError
from predsafe.inference.runtime import compiled, jax, jnp
from predsafe.population.catch_following import CatchFollowing
from predsafe.population.engine import Data

_DIFFERENCE = 1e-6


class Coordinates:
    """The sampled parameters, with some of the unbounded ones changed to straighten ridges."""

    def __init__(self, model: Model, fit: Fit, changeable: np.ndarray, follow_catch: bool) -> None:
        """`changeable` [sampled parameter] is False where a term must leave one as it is."""
        assert fit.covariance is not None
        self._model, self._values, self._sampled = model, fit.values, uncertain(model, fit)
        engine, self._follow = model.engine, None
        unbounded = (np.isinf(engine.layout.lower) & np.isinf(engine.layout.upper))[self._sampled]
        found = (term.coordinates(self._sampled[unbounded & changeable]) for term in engine.terms)
        self._changes = [change for change in found if change]
        if follow_catch and engine.axes.steps_per_year > 1:
            raise UserError("uncertainty.mcmc.follow_catch needs an annual step. Set it to false.")
        if follow_catch:
            report = model.report(fit.values)
            self._follow = CatchFollowing(engine, fit.values, report, self._sampled[unbounded])
        self._program = compiled(self._parameters)

        mode = fit.values
        for change in self._changes:
            mode = change.release(mode)
        self.mode, self.covariance = mode[self._sampled], fit.covariance
        if self._follow or self._changes:
            moved = self.parameters(self.mode + _DIFFERENCE * np.eye(len(self.mode)))
            slopes = (moved - self.parameters(self.mode[None])).T / _DIFFERENCE
            root = np.linalg.solve(slopes, np.linalg.cholesky(fit.covariance))
            self.covariance = root @ root.T

    def nll(self, drawn: jax.Array, data: Data) -> jax.Array:
        """The negative log density of the coordinates."""
        engine, (x, log_volume) = self._model.engine, self._before_following(drawn)
        if self._follow:
            return self._follow.nll(x, data) - log_volume
        return engine.joint(x, x[engine.layout.random], data) - log_volume

    def parameters(self, rows: np.ndarray) -> np.ndarray:
        """[draw, sampled parameter] the model's own parameters, from the coordinates."""
        if not (self._follow or self._changes):
            return rows
        data = self._model.data
        return np.array([self._program(row, data) for row in rows])[:, self._sampled]

    def _parameters(self, drawn: jax.Array, data: Data) -> jax.Array:
        x = self._before_following(drawn)[0]
        return self._follow(x, data) if self._follow else x

    def _before_following(self, drawn: jax.Array) -> tuple[jax.Array, jax.Array]:
        x = jnp.asarray(self._values).at[self._sampled].set(drawn, unique_indices=True)
        log_volume = jnp.zeros(())
        for change in self._changes:
            x, more = change.constrain(x)
            log_volume += more
        return x, log_volume
