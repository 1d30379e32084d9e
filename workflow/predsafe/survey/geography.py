"""Positions on the globe: areas, nearest neighbours and square cells."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from predsafe.config.predation_index import Area

Floats = NDArray[np.float64]

EARTH_RADIUS_KM = 6371.0


def in_area(places: pd.DataFrame, area: Area) -> NDArray[np.bool_]:
    """Whether each `lon, lat` lies in the area. A missing one does only if it has no limits."""
    if area == Area():
        return np.ones(len(places), dtype=bool)
    lon, lat = places["lon"].to_numpy(float), places["lat"].to_numpy(float)
    south = -90 if area.south is None else area.south
    north = np.inf if area.north is None else area.north
    west = -180 if area.west is None else area.west
    east = np.inf if area.east is None else area.east
    between = (lon >= west) & (lon < east) if west <= east else (lon >= west) | (lon < east)
    return between & (lat >= south) & (lat < north)


def central_longitude(places: pd.DataFrame) -> float:
    """The mean direction of the longitudes, which is right even across 180 degrees."""
    return float(np.degrees(np.angle(np.exp(1j * np.radians(places["lon"].to_numpy(float))).sum())))


def degrees_east_of(lon: Floats, centre: float) -> Floats:
    """Longitudes from -180 to 180 about `centre`, so that neighbours have close values."""
    return (lon - centre + 180) % 360 - 180


def _unit_vectors(places: pd.DataFrame) -> Floats:
    lon, lat = np.radians(places[["lon", "lat"]].to_numpy(float)).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(places: pd.DataFrame, candidates: pd.DataFrame) -> NDArray[np.int64]:
    """For each place, the position in `candidates` of the nearest by great circle."""
    return np.asarray(KDTree(_unit_vectors(candidates)).query(_unit_vectors(places))[1], np.int64)


def distance_km(places: pd.DataFrame, candidates: pd.DataFrame) -> Floats:
    """For each place, the great-circle distance to the nearest of `candidates`."""
    chord = KDTree(_unit_vectors(candidates)).query(_unit_vectors(places))[0]
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))


def square_cells(places: pd.DataFrame, side_km: float) -> NDArray[np.int64]:
    """Number, from 0, of each place's cell. Cells are of equal area, in bands of latitude."""
    lon, lat = np.radians(places[["lon", "lat"]].to_numpy(float)).T
    side = side_km / EARTH_RADIUS_KM
    band = np.floor(lat / side)
    column = np.floor(lon * np.cos((band + 0.5) * side) / side)
    return np.unique(np.column_stack([column, band]), axis=0, return_inverse=True)[1].ravel()
