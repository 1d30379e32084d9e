"""A fitted model's predation, as the community projections call it."""

import numpy as np

from predsafe.advice.community import BySpecies, Response
from predsafe.advice.history import Floats, Integers
from predsafe.assessment import Model, projector


def fitted_response(model: Model, values: Floats, years: Integers) -> Response:
    """M2 from the model's own terms, with their inputs averaged over `years`."""
    axes, one_year = model.engine.axes, projector(model, values, years.tolist())
    cells = {}  # by species: [sex, age]
    for name in axes.species_names:
        own = axes.species == name
        sexes = np.unique(axes.sex[own])
        cells[name] = np.array([np.flatnonzero(own & (axes.sex == sex)) for sex in sexes])

    def joined(by_species: BySpecies) -> Floats:
        whole = np.zeros((len(next(iter(by_species.values()))), axes.n_cells))
        for name, places in cells.items():
            whole[:, places] = by_species[name]
        return whole

    def response(numbers: BySpecies, f: BySpecies) -> BySpecies:
        n = joined(numbers)
        recruits = (n * axes.youngest) @ axes.membership
        m2 = one_year(n * ~axes.youngest, recruits, joined(f)).m2.sum(axis=1)
        return {name: m2[:, places] for name, places in cells.items()}

    return response
