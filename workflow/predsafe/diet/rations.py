"""Maximum food intake from body weight and temperature."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from predsafe.config.predation_index import Bioenergetics, ByLength

Floats = NDArray[np.float64]


def at_length(steps: ByLength, length_cm: ArrayLike) -> Floats:
    """The value that applies to a fish of each length."""
    ranges = np.searchsorted(steps.from_cm, np.asarray(length_cm, dtype=float), side="right")
    return np.asarray(steps.values, dtype=float)[ranges]


def temperature_effect(fish: Bioenergetics, temperature_c: ArrayLike) -> Floats:
    """V^X exp(X (1 - V)): 1 at the optimum, and 0 from the maximum up (Kitchell et al. 1977).

    V = (Tm - T) / (Tm - To);  X = (ln Q (Tm - To))^2 (1 + sqrt(1 + 40 / Y))^2 / 400;
    Y = ln Q (Tm - To + 2).
    """
    span = fish.maximum_c - fish.optimum_c
    log_q = np.log(fish.q)
    x = (log_q * span * (1 + np.sqrt(1 + 40 / (log_q * (span + 2))))) ** 2 / 400
    v = np.maximum(fish.maximum_c - np.asarray(temperature_c, dtype=float), 0) / span
    return v**x * np.exp(x * (1 - v))


def daily_ration(fish: Bioenergetics, weight_g: ArrayLike, temperature_c: ArrayLike) -> Floats:
    """Grams eaten per gram of predator per day: Ca W^Cb f(T)."""
    weight = np.asarray(weight_g, dtype=float)
    return fish.ca * weight**fish.cb * temperature_effect(fish, temperature_c)


def annual_ration(
    fish: Bioenergetics, weight_g: ArrayLike, length_cm: ArrayLike, temperature_c: ArrayLike
) -> Floats:
    """Grams eaten per gram of predator per year: the daily ration times the feeding days."""
    return daily_ration(fish, weight_g, temperature_c) * at_length(fish.feeding_days, length_cm)
