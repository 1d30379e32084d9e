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
from predsafe.uncertainty.coordinates import Coordinates

#: A rate of `natural_scale` is still moved on the log scale below this share of its estimate.
_KNEE = 0.25
_MOST_JUMPING = 50


def parameter_labels(model: Model, fit: Fit) -> list[str]:
    """The columns of a table of draws that hold parameters."""
    return [model.engine.layout.label(at) for at in uncertain(model, fit)]


def draw_chains(
    model: Model, fit: Fit, settings: Mcmc, seed: int, numbers: Sequence[int]
) -> pd.DataFrame:
    """One row for each draw: its chain, the sampler's statistics, and the parameters.

    The posterior is exp(-objective): a parameter without a prior is uniform within its bounds.
    """
    layout, sampled = model.engine.layout, uncertain(model, fit)
    labels = parameter_labels(model, fit)

    def named(patterns: Sequence[str]) -> list[int]:
        return [
            at
            for at, (name, label) in enumerate(zip(layout.name[sampled], labels, strict=True))
            if any(_matches(name, label, one) for one in patterns)
        ]

    for pattern in [*settings.natural_scale, *settings.jumping, *settings.stretch]:
        if not named([pattern]):
            logging.getLogger("predsafe").warning("No parameter sampled is named '%s'.", pattern)
    jumping = named(settings.jumping)
    if len(jumping) > min(_MOST_JUMPING, len(sampled) - 1):
        raise UserError(
            f"uncertainty.mcmc.jumping names {len(jumping)} of {len(sampled)} parameters. Name at "
            f"most {_MOST_JUMPING}, and leave the rest to NUTS."
        )
    lower, upper = layout.lower[sampled], layout.upper[sampled]
    rates = [at for at in named(settings.natural_scale) if np.isinf([lower[at], upper[at]]).all()]
    changeable = ~np.isin(np.arange(len(sampled)), [*rates, *jumping])
    space = Coordinates(model, fit, changeable, settings.follow_catch)
    bounds = Bounds(lower, upper, {at: space.mode[at] + np.log(_KNEE) for at in rates})
    depth = settings.max_tree_depth
    sampler = Sampler(space.nll, model.data, space.mode, space.covariance, bounds, depth, jumping)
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
        draws = pd.DataFrame(space.parameters(chain.x), columns=labels)
        tables.append(pd.concat([pd.DataFrame({"chain": number, **statistics}), draws], axis=1))
    return pd.concat(tables, ignore_index=True)


def _matches(name: str, label: str, pattern: str) -> bool:
    """A pattern names all of `log_f`, or with brackets some of it, as `log_f[199*]` does."""
    return fnmatchcase(name, pattern) or (
        "[" in pattern and fnmatchcase(label, pattern.replace("[", "[[]"))
    )


def whole_vectors(model: Model, fit: Fit, draws: pd.DataFrame) -> np.ndarray:
    """[draw, position] each draw with the fixed parameters put back."""
    values = np.tile(fit.values, (len(draws), 1))
    values[:, uncertain(model, fit)] = draws[parameter_labels(model, fit)].to_numpy(float)
    return values
