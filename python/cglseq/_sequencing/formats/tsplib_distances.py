"""The distances that TSPLIB defines between coordinates, each with its own rounding."""

from collections.abc import Callable

import numpy as np

from cglseq._sequencing.model.matrix import Matrix

# TSPLIB's own constants: its published optima hold only with these.
_PI = 3.141592
_EARTH_RADIUS = 6378.388


def _nearest(values: Matrix) -> Matrix:
    """Halves go up, not to the even number."""
    return np.floor(values + 0.5)


def _squared(point: Matrix, points: Matrix) -> Matrix:
    return np.asarray(np.square(points - point).sum(axis=1))


def _straight(point: Matrix, points: Matrix) -> Matrix:
    return np.sqrt(_squared(point, points))


def _pseudo_euclidean(point: Matrix, points: Matrix) -> Matrix:
    return np.ceil(np.sqrt(_squared(point, points) / 10))


def _geographical(point: Matrix, points: Matrix) -> Matrix:
    def radians(degrees_and_minutes: Matrix) -> Matrix:
        degrees = np.trunc(degrees_and_minutes)
        return _PI * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180

    (latitude, longitude), (latitudes, longitudes) = radians(point), radians(points).T
    east = np.cos(longitude - longitudes)
    apart, together = np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    cosine = 0.5 * ((1 + east) * apart - (1 - east) * together)
    angle: Matrix = np.arccos(cosine.clip(-1, 1))
    return np.floor(_EARTH_RADIUS * angle + 1)


def _diffractometer(*speeds: float) -> Callable[[Matrix, Matrix], Matrix]:
    """The time of the slowest of three motors. The first turns full circle."""

    def distance(point: Matrix, points: Matrix) -> Matrix:
        turns = abs(points - point)
        turns[:, 0] = np.minimum(turns[:, 0], abs(turns[:, 0] - 360))
        return _nearest(100 * (turns / speeds).max(axis=1))

    return distance


_IN_ANY_SPACE: dict[str, Callable[[Matrix, Matrix], Matrix]] = {
    "EUC": lambda point, points: _nearest(_straight(point, points)),
    "CEIL": lambda point, points: np.ceil(_straight(point, points)),
    "MAN": lambda point, points: _nearest(abs(points - point).sum(axis=1)),
    "MAX": lambda point, points: _nearest(abs(points - point).max(axis=1)),
}
DISTANCES: dict[str, tuple[int, Callable[[Matrix, Matrix], Matrix]]] = {
    **{f"{name}_{axes}D": (axes, way) for name, way in _IN_ANY_SPACE.items() for axes in (2, 3)},
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographical),
    "XRAY1": (3, _diffractometer(1, 1, 1)),
    "XRAY2": (3, _diffractometer(1.25, 1.5, 1.15)),
}
"""By `EDGE_WEIGHT_TYPE`: how many coordinates a node has, and the way from one to all."""
