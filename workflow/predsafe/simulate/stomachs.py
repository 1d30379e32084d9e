"""Stomachs of the predators that a survey caught, and the prey measured in them."""

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulationSettings
from predsafe.simulate import biology
from predsafe.simulate.draws import patchiness, stream
from predsafe.simulate.population import TrueYear
from predsafe.simulate.trawl import Cruise

EMPTY_NODC = 0
#: Made-up codes of the other things that predators eat.
OTHER_FOOD_NODC = (9900000100, 9900000200, 9900000300)
EMPTY_SHARE = 0.2
#: Mean contents of a stomach with food, as a share of body weight.
FULLNESS = 0.02
#: The share of a prey fish's weight that digestion has left.
LEFT_UNDIGESTED = (0.2, 0.8)
HAUL_CV, MEAL_CV = 0.5, 0.6
MEASURABLE_SHARE = 0.7


def sample(
    settings: SimulationSettings, state: TrueYear, cruise: Cruise, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each stomach and kind of prey, and one for each prey fish measured.

    Prey fish are eaten whole, in Poisson numbers, so that their expected share of the contents
    is the true diet proportion and their ages are those of the fish truly eaten.
    """
    items, measured = [], []
    for name, predator in settings.predators.items():
        fish = cruise.fish[cruise.fish.species == name]
        taken = 0 if state.year in predator.years_without_stomachs else len(fish)
        fish = fish[fish.order <= min(taken, settings.trawl.stomachs_per_haul)]
        fish = fish.drop(columns="age").reset_index(drop=True)
        rng = stream(seed, f"stomachs of {name}", state.year)
        contents, eaten = _fill(settings, name, state, fish, rng)
        items.append(contents.join(fish, on="stomach").assign(pred_nodc=predator.nodc))
        measured.append(eaten.join(fish, on="stomach").assign(pred_nodc=predator.nodc))
    order = ["haul", "pred_nodc", "order"]
    return (
        pd.concat(items).sort_values([*order, "prey_nodc"], ignore_index=True),
        pd.concat(measured).sort_values([*order, "prey_length_mm"], ignore_index=True),
    )


def _fill(
    settings: SimulationSettings,
    name: str,
    state: TrueYear,
    fish: pd.DataFrame,
    rng: np.random.Generator,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    prey, truth, n = settings.prey, state.predation[name], len(fish)
    fed = rng.random(n) >= EMPTY_SHARE
    expected_g = fed * FULLNESS * fish.weight_g.to_numpy()
    large = fish.length_cm.to_numpy() >= settings.predators[name].min_length_cm
    share = truth.diet_proportion * large

    at_age = truth.numbers_eaten + np.finfo(float).tiny
    at_age = at_age / at_age.sum()
    per_prey_g = 1000 * at_age @ biology.prey_weight_kg(prey) * np.mean(LEFT_UNDIGESTED)
    hauls, haul = np.unique(fish.haul, return_inverse=True)
    luck = patchiness(rng, HAUL_CV, len(hauls))[haul]
    count = rng.poisson(share * expected_g * luck / per_prey_g)

    stomach = np.repeat(np.arange(n), count)
    age = rng.choice(biology.ages(prey), len(stomach), p=at_age)
    length_cm = biology.prey_length_cm(prey, age + biology.MID_YEAR, rng.standard_normal(len(age)))
    left_g = biology.weight_g(prey, length_cm) * rng.uniform(*LEFT_UNDIGESTED, len(age))
    eaten = pd.DataFrame(
        {"stomach": stomach, "prey_nodc": prey.nodc, "prey_length_mm": (10 * length_cm).round()}
    )
    other = {
        "stomach": np.arange(n),
        "prey_nodc": np.where(fed, rng.choice(OTHER_FOOD_NODC, n), EMPTY_NODC),
        "prey_count": fed * (1 + rng.poisson(3, n)),
        "prey_weight_g": (1 - share) * expected_g * patchiness(rng, MEAL_CV, n),
    }
    assessed = {
        "stomach": np.arange(n),
        "prey_nodc": prey.nodc,
        "prey_count": count,
        "prey_weight_g": np.bincount(stomach, left_g, minlength=n),
    }
    contents = pd.concat([pd.DataFrame(other), pd.DataFrame(assessed)[count > 0]])
    return contents, eaten[rng.random(len(eaten)) < MEASURABLE_SHARE]
