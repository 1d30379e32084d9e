"""Chains from a fitted model's posterior, with its random effects sampled beside the rest."""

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
from predsafe.inference.mcmc import Bounds, Chain, Sampler
from predsafe.inference.runtime import jax, jnp
from predsafe.population.engine import Data

#: A rate of `natural_scale` is still moved on the log scale below this share of its estimate.
_KNEE = 0.25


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

    def nll(drawn: jax.Array, data: Data) -> jax.Array:
        x = jnp.asarray(fit.values).at[sampled].set(drawn, unique_indices=True)
        return model.engine.joint(x, x[layout.random], data)

    knees = {
        number: fit.values[at] + np.log(_KNEE)
        for number, at in enumerate(sampled)
        if any(fnmatchcase(layout.name[at], pattern) for pattern in settings.natural_scale)
        and np.isinf([layout.lower[at], layout.upper[at]]).all()
    }
    bounds = Bounds(layout.lower[sampled], layout.upper[sampled], knees)
    sampler = Sampler(
        nll, model.data, fit.values[sampled], fit.covariance, bounds, settings.max_tree_depth
    )
    tables = []
    for number in numbers:
        chain = sampler.chain(
            stream(seed, "chain", number),
            settings.warmup,
            settings.draws,
            settings.target_acceptance,
            settings.thin,
            partial(with_progress, label=f"Chain {number}"),
        )
        statistics = {name: getattr(chain, name) for name in Chain._fields[1:]}
        draws = pd.DataFrame(chain.x, columns=parameter_labels(model, fit))
        tables.append(pd.concat([pd.DataFrame({"chain": number, **statistics}), draws], axis=1))
    return pd.concat(tables, ignore_index=True)


def whole_vectors(model: Model, fit: Fit, draws: pd.DataFrame) -> np.ndarray:
    """[draw, position] each draw with the fixed parameters put back."""
    values = np.tile(fit.values, (len(draws), 1))
    values[:, uncertain(model, fit)] = draws[parameter_labels(model, fit)].to_numpy(float)
    return values
