"""The fictional bank: its shape, strata, temperatures and where fish live on it.

A place is (along, across): 0 to 1 from west to east, and 0 to 1 from shallow to deep.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from predsafe.config.simulation import SimulatedBank, SimulatedFish

REGIONS = ("West", "Middle", "East", "Outer")
#: The first three regions are the assessment area.
ASSESSED_SHARE = 0.75
#: Edges of the three depth bands, across the bank.
BAND_EDGES = (0.0, 0.3, 0.7, 1.0)
SHALLOWEST_M, DEEPEST_M = 40.0, 300.0
COOLING_C_PER_M = 0.008
KM_PER_DEGREE = 111.195


@dataclass(frozen=True)
class Places:
    """Points on the bank."""

    along: np.ndarray
    across: np.ndarray

    @property
    def assessed(self) -> np.ndarray:
        """Which lie in the assessment area."""
        return self.along < ASSESSED_SHARE

    @property
    def depth_m(self) -> np.ndarray:
        """A slope cut by gullies, which fade out at the edges of the depth bands."""
        band = np.interp(self.across, BAND_EDGES, np.arange(len(BAND_EDGES)))
        gullies = 0.08 * np.sin(np.pi * band) * np.sin(14 * np.pi * self.along)
        return SHALLOWEST_M + (DEEPEST_M - SHALLOWEST_M) * (self.across + gullies)

    def longitude(self, bank: SimulatedBank) -> np.ndarray:
        """Decimal degrees east."""
        return bank.west + (bank.east - bank.west) * self.along

    def latitude(self, bank: SimulatedBank) -> np.ndarray:
        """Decimal degrees north. The bank bows northward by its own width."""
        northing_km = bank.width_km * (np.sin(np.pi * self.along) - self.across)
        return bank.north + northing_km / KM_PER_DEGREE

    def temperature_c(self, bank_mean_c: float) -> np.ndarray:
        """Bottom temperature, which falls with depth."""
        return bank_mean_c - COOLING_C_PER_M * (self.depth_m - (SHALLOWEST_M + DEEPEST_M) / 2)


def lattice() -> Places:
    """Midpoints of equal cells, fine enough to stand for integrals over the bank."""
    along, across = np.meshgrid((np.arange(112) + 0.5) / 112, (np.arange(30) + 0.5) / 30)
    return Places(along.ravel(), across.ravel())


def area_km2(bank: SimulatedBank) -> float:
    """The whole bank, taken as flat at the latitude of its ends."""
    length_km = (bank.east - bank.west) * KM_PER_DEGREE * np.cos(np.radians(bank.north))
    return float(length_km * bank.width_km)


def strata(bank: SimulatedBank) -> pd.DataFrame:
    """Regions by depth bands. Stratum 23 is the third band of the second region."""
    rows = []
    for r, region in enumerate(REGIONS):
        for b, (near, far) in enumerate(zip(BAND_EDGES[:-1], BAND_EDGES[1:], strict=True)):
            rows.append(
                {
                    "stratum": 10 * (r + 1) + b + 1,
                    "region": region,
                    "along_from": r / len(REGIONS),
                    "along_to": (r + 1) / len(REGIONS),
                    "across_from": near,
                    "across_to": far,
                    "min_depth_m": round(SHALLOWEST_M + (DEEPEST_M - SHALLOWEST_M) * near),
                    "max_depth_m": round(SHALLOWEST_M + (DEEPEST_M - SHALLOWEST_M) * far),
                    "area_km2": area_km2(bank) * (far - near) / len(REGIONS),
                }
            )
    return pd.DataFrame(rows)


def preference(fish: SimulatedFish, places: Places) -> np.ndarray:
    """Relative density: a normal curve in depth, times a trend along the bank."""
    off_depth = (places.depth_m - fish.depth_m) / fish.depth_sd_m
    return np.exp(-0.5 * off_depth**2 + fish.eastward_trend * places.along)


def assessed_share(fish: SimulatedFish) -> float:
    """The share of a species that lives in the assessment area."""
    cells = lattice()
    density = preference(fish, cells)
    return float(density[cells.assessed].sum() / density.sum())


def share_per_km2(fish: SimulatedFish, bank: SimulatedBank, places: Places) -> np.ndarray:
    """Density at each place, as a share of the fish in the assessment area."""
    cells = lattice()
    total = preference(fish, cells)[cells.assessed].mean() * area_km2(bank) * ASSESSED_SHARE
    return preference(fish, places) / total
