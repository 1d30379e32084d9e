"""Sizes and appetites of the simulated fish."""

import numpy as np
from scipy.special import expit, ndtri

from predsafe.config.simulation import Logistic, SimulatedFish, SimulatedPredator, SimulatedPrey
from predsafe.simulate.bank import lattice

#: Surveys, stomach samples and the stock's weights all refer to mid-year.
MID_YEAR = 0.5
PREDATOR_LOG_LENGTH_SD = 0.2
#: Equally likely standard normal values, for means over a distribution of lengths.
_NORMAL = ndtri((np.arange(400) + 0.5) / 400)


def ages(prey: SimulatedPrey) -> np.ndarray:
    """1 to the plus age."""
    return np.arange(1, len(prey.residual_mortality) + 1)


def logistic(curve: Logistic, age: np.ndarray) -> np.ndarray:
    """The curve at each age."""
    return expit(curve.slope * (age - curve.a50))


def selectivity(curve: Logistic, age: np.ndarray) -> np.ndarray:
    """The curve, scaled to 1 at the last age."""
    return logistic(curve, age) / logistic(curve, age)[-1]


def weight_g(fish: SimulatedFish, length_cm: np.ndarray) -> np.ndarray:
    """W = a L^b."""
    return fish.weight_scale_g * length_cm**fish.weight_exponent


def prey_length_cm(prey: SimulatedPrey, age: np.ndarray, deviate: np.ndarray) -> np.ndarray:
    """L = Linf (1 - exp(-K age)) (von Bertalanffy 1938), times a lognormal factor of mean 1."""
    mean = prey.asymptotic_length_cm * -np.expm1(-prey.growth_rate * age)
    return mean * np.exp(prey.length_cv * deviate - prey.length_cv**2 / 2)


def prey_weight_kg(prey: SimulatedPrey, time: float = MID_YEAR) -> np.ndarray:
    """Mean weight at age when a fraction `time` of the year has gone."""
    lengths = prey_length_cm(prey, ages(prey)[:, None] + time, _NORMAL[None, :])
    return weight_g(prey, lengths).mean(axis=1) / 1000


def predator_length_cm(predator: SimulatedPredator, deviate: np.ndarray) -> np.ndarray:
    """Lognormal lengths, to the centimetre."""
    return np.round(predator.length_cm * np.exp(PREDATOR_LOG_LENGTH_SD * deviate))


def predator_weights_g(predator: SimulatedPredator) -> np.ndarray:
    """Equally likely weights of the fish that are large enough to eat the prey."""
    lengths = predator_length_cm(predator, _NORMAL)
    return weight_g(predator, lengths[lengths >= predator.min_length_cm])


def mean_ration(predator: SimulatedPredator, bank_mean_c: float) -> float:
    """Body weights eaten in a year, averaged over fish and over the assessment area.

    Ca W^Cb V^X exp(X (1 - V)) on each feeding day (Kitchell et al. 1977).
    """
    cells = lattice()
    temperature = cells.temperature_c(bank_mean_c)[cells.assessed]
    span = predator.maximum_c - predator.optimum_c
    v = np.maximum(predator.maximum_c - temperature, 0) / span
    z, y = np.log(predator.q) * span, np.log(predator.q) * (span + 2)
    x = (z * (1 + np.sqrt(1 + 40 / y)) / 20) ** 2
    warmth = np.mean(v**x * np.exp(x * (1 - v)))
    size = np.mean(predator_weights_g(predator) ** predator.cb)
    return float(predator.ca * size * warmth * predator.feeding_days)
