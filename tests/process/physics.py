"""Small cases for the tests of the built-in solvers, and exact solutions to hold them against."""
import math

import numpy as np
from scipy import integrate, special

METHODS = ["schwarz", "schur"]


def axis(low, high, cells, **more):
    return {"from": low, "to": high, "cells": cells, **more}


def halves(material, length=1.0, cells=8, steps=(12, 8), end=1.0, windows=1, method="schwarz",
           across=None, tolerance=1e-10, **keys):
    """One material on two subdomains that meet at x = length / 2, with `cells` along x in all."""
    across = across or {"y": axis(0, 1, 1)}
    return {
        "time": {"end": end, "windows": windows},
        "materials": {"ground": {"porosity": 1, **material}},
        "subdomains": {
            "near": {"x": axis(0, length / 2, cells // 2), **across, "steps": steps[0]},
            "far": {"x": axis(length / 2, length, cells // 2), **across, "steps": steps[1]},
        },
        "coupling": {"method": method, "tolerance": tolerance},
        **keys,
    }


def last(results, term):
    return results.table("budget")[term][-1]


def relative_error(results, exact):
    """In L2, against `exact(x, y, z)` at the cell centres."""
    centres, volumes, values = results.field()
    wanted = exact(*centres.T)
    return math.sqrt(volumes @ (values - wanted) ** 2 / (volumes @ wanted ** 2))


def exp_erfc(a, b):
    """exp(a) erfc(b), without overflow."""
    return np.exp(a + special.log_ndtr(-b * math.sqrt(2)) + math.log(2))


def fixed_inlet(x, t, v, d, decay=0.0):
    """Ogata and Banks's column with c = 1 at x = 0, and its form with decay."""
    w = math.sqrt(v * v + 4 * decay * d)
    s = 2 * math.sqrt(d * t)
    return (exp_erfc((v - w) * x / (2 * d), (x - w * t) / s)
            + exp_erfc((v + w) * x / (2 * d), (x + w * t) / s)) / 2


def flux_inlet(x, t, v, d):
    """The same column with v c - d c' = v at x = 0."""
    s = 2 * math.sqrt(d * t)
    return (special.erfc((x - v * t) / s) / 2
            + math.sqrt(v * v * t / (math.pi * d)) * np.exp(-((x - v * t) / s) ** 2)
            - (1 + v * x / d + v * v * t / d) * exp_erfc(v * x / d, (x + v * t) / s) / 2)


def finite_strip(x, y, t, v, dx, dy, width, low, high):
    """Wexler's aquifer with closed sides, and c = 1 on x = 0 from y = low to high.

    Each cosine across the aquifer is a column whose decay is the transverse diffusion.
    """
    total = (high - low) / width * fixed_inlet(x, t, v, dx)
    columns, column = np.unique(x, return_inverse=True)
    for n in range(1, 2000):
        k = n * math.pi / width
        weight = 2 * (math.sin(k * high) - math.sin(k * low)) / (n * math.pi)
        total += weight * np.cos(k * y) * fixed_inlet(columns, t, v, dx, dy * k * k)[column]
    return total


def gaussian(points, t, start, variance, velocity, diffusion):
    """A round Gaussian of height 1, carried and spread by a full tensor. `points` is [axis][n]."""
    spread = variance * np.eye(len(start)) + 2 * t * np.array(diffusion)
    offset = np.array(points[:len(start)]).T - start - t * np.array(velocity)
    height = math.sqrt(variance ** len(start) / np.linalg.det(spread))
    return height * np.exp(-np.sum(offset * np.linalg.solve(spread, offset.T).T, axis=1) / 2)


def table_integral(times, values, end, interpolation):
    def value(t):
        if interpolation == "linear":
            return np.interp(t, times, values, left=0)
        return ([0, *values])[np.searchsorted(times, t, side="right")]
    return integrate.quad(value, 0, end, points=times, epsabs=1e-14, epsrel=1e-13)[0]
