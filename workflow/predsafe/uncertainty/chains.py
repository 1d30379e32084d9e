"""Chains from a fitted model's posterior, with its random effects sampled beside the rest."""

import logging
from collections.abc import Sequence
from fnmatch import fnmatchcase
from functools import partial

import numpy as np
import pandas as pd

from predsafe.advice.seeds import stream
from predsafe.assessment import Fit, Model
from predsafe.assessment.results import uncertain
from predsafe.config.uncertainty import Mcmc
from predsafe.diagnostics.progress import with_progress
from predsafe.errors import UserError
from predsafe.inference.mcmc import Bounds, Chain, Sampler
from predsafe.inference.runtime import compiled, jax, jnp
from predsafe.population.catch_following import CatchFollowing
from predsafe.population.engine import Data

#: A rate of `natural_scale` is still moved on the log scale below this share of its estimate.
_KNEE = 0.25
_MOST_JUMPING = 50
_DIFFERENCE = 1e-6


def parameter_labels(model: Model, fit: Fit) -> list[str]:
    """The columns of a table of draws that hold parameters."""
    return [model.engine.layout.label(at) for at in uncertain(model, fit)]


def draw_chains(
    model: Model, fit: Fit, settings: Mcmc, seed: int, numbers: Sequence[int]
) -> pd.DataFrame:
    """One row for each draw: its chain, the sampler's statistics, and the parameters.

    The posterior is exp(-objective): a parameter without a prior is uniform within its bounds.
    """
    assert fit.covariance is not None
    layout, sampled = model.engine.layout, uncertain(model, fit)

    mode, lower, upper = (part[sampled] for part in (fit.values, layout.lower, layout.upper))
    unbounded = np.isinf(lower) & np.isinf(upper)
    follow = _catch_following(model, fit, sampled[unbounded]) if settings.follow_catch else None

    def whole(drawn: jax.Array, data: Data) -> jax.Array:
        x = jnp.asarray(fit.values).at[sampled].set(drawn, unique_indices=True)
        return follow(x, data) if follow else x

    program = compiled(whole)

    def as_parameters(rows: np.ndarray) -> np.ndarray:
        if follow is None:
            return rows
        return np.array([program(row, model.data) for row in rows])[:, sampled]

    def nll(drawn: jax.Array, data: Data) -> jax.Array:
        x = whole(drawn, data)
        return model.engine.joint(x, x[layout.random], data)

    def named(patterns: Sequence[str]) -> list[int]:
        names = enumerate(layout.name[sampled])
        return [at for at, name in names if any(fnmatchcase(name, one) for one in patterns)]

    for pattern in [*settings.natural_scale, *settings.jumping]:
        if not named([pattern]):
            logging.getLogger("predsafe").warning("No parameter sampled is named '%s'.", pattern)
    jumping = named(settings.jumping)
    if len(jumping) > min(_MOST_JUMPING, len(sampled) - 1):
        raise UserError(
            f"uncertainty.mcmc.jumping names {len(jumping)} of {len(sampled)} parameters. Name at "
            f"most {_MOST_JUMPING}, and leave the rest to NUTS."
        )
    covariance = fit.covariance
    if follow:
        moved = as_parameters(mode + _DIFFERENCE * np.eye(len(mode))) - as_parameters(mode[None])
        root = np.linalg.solve(moved.T / _DIFFERENCE, np.linalg.cholesky(covariance))
        covariance = root @ root.T
    knees = {at: mode[at] + np.log(_KNEE) for at in named(settings.natural_scale) if unbounded[at]}
    bounds, depth = Bounds(lower, upper, knees), settings.max_tree_depth
    sampler = Sampler(nll, model.data, mode, covariance, bounds, depth, jumping)
    stretch = {
        at: times
        for pattern, times in settings.stretch.items()
        for at in named([pattern])
        if at not in jumping
    }
    tables = []
    for number in numbers:
        chain = sampler.chain(
            stream(seed, "chain", number),
            settings.warmup,
            settings.draws,
            settings.target_acceptance,
            settings.thin,
            partial(with_progress, label=f"Chain {number}"),
            settings.full_trees,
            stretch,
            settings.max_step_size or np.inf,
        )
        statistics = {name: getattr(chain, name) for name in Chain._fields[1:]}
        draws = pd.DataFrame(as_parameters(chain.x), columns=parameter_labels(model, fit))
        tables.append(pd.concat([pd.DataFrame({"chain": number, **statistics}), draws], axis=1))
    return pd.concat(tables, ignore_index=True)


def _catch_following(model: Model, fit: Fit, movable: np.ndarray) -> CatchFollowing:
    if model.engine.axes.steps_per_year > 1:
        raise UserError("uncertainty.mcmc.follow_catch needs an annual step. Set it to false.")
    return CatchFollowing(model.engine, fit.values, model.report(fit.values), movable)


def whole_vectors(model: Model, fit: Fit, draws: pd.DataFrame) -> np.ndarray:
    """[draw, position] each draw with the fixed parameters put back."""
    values = np.tile(fit.values, (len(draws), 1))
    values[:, uncertain(model, fit)] = draws[parameter_labels(model, fit)].to_numpy(float)
    return values
