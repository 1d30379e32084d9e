"""The Tier 3 control rule of the North Pacific Fishery Management Council."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize.elementwise import find_root

from predsafe.advice.history import Floats, Integers
from predsafe.advice.reference_points import LARGEST_F, ReferencePoints
from predsafe.advice.schedule import Schedule

#: The fraction of B40% at which both ramps reach zero.
ALPHA = 0.05
F_TOLERANCE = 1e-12


@dataclass(frozen=True)
class ControlRule:
    """The rule for one stock. The methods take numbers [path, sex, age] and return [path]."""

    schedule: Schedule
    points: ReferencePoints
    closure: float | None = None  # the fraction of B100% below which the ABC is zero

    @property
    def closure_t(self) -> float | None:
        return None if self.closure is None else self.points.biomass_t(self.closure)

    def ramp(self, ssb_t: Floats) -> Floats:
        """The share of F35% or F40% allowed: (B/B40% - alpha) / (1 - alpha), within 0 and 1."""
        return np.clip((ssb_t / self.points.biomass_t(0.4) - ALPHA) / (1 - ALPHA), 0.0, 1.0)

    def tier(self, ssb_t: float) -> str:
        relative = ssb_t / self.points.biomass_t(0.4)
        return "3a" if relative > 1 else "3b" if relative > ALPHA else "3c"

    def f_ofl(self, numbers: Floats) -> Floats:
        """F_OFL. The closure does not touch it."""
        return self._on_ramp(numbers, self.points.f35)

    def max_f_abc(self, numbers: Floats) -> Floats:
        """The maximum F_ABC: zero if fishing on the ramp would leave less than the closure's B."""
        f = self._on_ramp(numbers, self.points.f40)
        if self.closure_t is None:
            return f
        return np.where(self.schedule.spawning_biomass_t(numbers, f) < self.closure_t, 0.0, f)

    def _on_ramp(self, numbers: Floats, target_f: float) -> Floats:
        """Solve F = target x ramp(B(F)): the year's own fishing lowers B before spawning."""

        def excess(f: Floats, paths: Integers) -> Floats:
            return f - target_f * self.ramp(self.schedule.spawning_biomass_t(numbers[paths], f))

        return _rising_root(excess, len(numbers), target_f)


def f_for_catch(schedule: Schedule, numbers: Floats, catch_t: Floats | float) -> Floats:
    """The F that takes a catch on each path, or `LARGEST_F` where the stock cannot yield it."""
    wanted_t = np.broadcast_to(catch_t, len(numbers))

    def excess(f: Floats, paths: Integers) -> Floats:
        return schedule.catch_t(numbers[paths], f) - wanted_t[paths]

    return _rising_root(excess, len(numbers), LARGEST_F)


def _rising_root(excess: Callable[[Floats, Integers], Floats], n: int, upper: float) -> Floats:
    """For each of n rising functions, its root between 0 and `upper`, or else the nearer end."""
    paths = np.arange(n)
    f = np.where(excess(np.zeros(n), paths) >= 0, 0.0, upper)
    between = paths[(f > 0) & (excess(f, paths) > 0)]
    if between.size:
        found = find_root(excess, (0.0, upper), args=(between,), tolerances={"xatol": F_TOLERANCE})
        if not found.success.all():
            raise ArithmeticError("The search for F failed: the stock's numbers are not finite.")
        f[between] = found.x
    return f
