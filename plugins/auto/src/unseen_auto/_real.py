"""The two families whose parameters were learnt from real censuses.

In both, the log number of classes for each unit of x = ln(members) is a line with a knee and a bend at the rare end:

    −slope·x − exp(steepening)·ln(1 + exp(x − knee)) + excess·bend(x)

A finite census has classes of 1, 2, 3… members. An open population is what such a census is itself a sample of, so its
classes go on below one member.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ._grid import GRID, Floats, Parameters, atoms, bumps, density

PARAMETERS = ("slope", "knee", "steepening", "excess", "log_classes")
MEMBERS: Floats = np.unique(np.exp(np.arange(0, 13.5, 0.15)).round())
# These gave the best interval scores on sources left out of the fit, among a few round values.
# The SD of smooth departures from the formula is log-normal, with this median and this SD of its logarithm.
_ROUGHNESS, _ROUGHNESS_SPREAD = 0.1, 0.6
# This share of open populations also have classes that never recur, such as misreadings: up to this many for each of
# a census's other singletons.
_WITH_ONE_OFFS, _MOST_ONE_OFFS = 0.2, 1.5


def _line_with_knee(parameters: Floats, x: Floats, bend: Floats) -> Floats:
    slope, knee, steepening, excess = parameters.T[:4, :, None]
    return np.asarray(-slope * x - np.exp(steepening) * np.log1p(np.exp(x) * np.exp(-knee)) + excess * bend)


def census_log_masses(parameters: Floats) -> Floats:
    """At MEMBERS. The excess is mostly of classes with one member, as names, clones and sequences have."""
    x = np.log(MEMBERS)
    return _line_with_knee(parameters, x, np.exp(-x / 0.6)) + np.log(np.gradient(MEMBERS) / MEMBERS)


def open_log_masses(parameters: Floats) -> Floats:
    """On GRID. The excess adds to the slope below about two members."""
    return _line_with_knee(parameters, GRID, np.logaddexp(0, 1 - 2 * GRID) / 2)


@dataclass(frozen=True, eq=False)
class Normals:
    """A mixture of normal distributions of PARAMETERS."""

    weights: Floats
    means: Floats
    covariances: Floats

    @classmethod
    def shipped(cls, family: str) -> Self:
        stored = json.loads(Path(__file__).with_name("prior.json").read_text("utf-8"))[family]
        return cls(*(np.array([part[key] for part in stored]) for key in ("weight", "mean", "covariance")))

    def spread(self, p: Parameters) -> tuple[Floats, Floats]:
        """Rows of the shape's four parameters, and for each the mean and SD of ln(classes)."""
        part = self.weights.cumsum()[:-1].searchsorted(p.uniform(0, self.weights.sum())[:, 0])
        roots = np.linalg.cholesky(self.covariances)[part]
        values = self.means[part] + (roots[:, :, :4] @ p.normal(4)[:, :, None])[:, :, 0]
        return values[:, :4], np.column_stack([values[:, 4], roots[:, 4, 4]])


def _roughness(p: Parameters, x: Floats) -> Floats:
    basis = bumps(x, round(x[0]) - 1, round(x[-1]) + 1)
    return _ROUGHNESS * np.exp(_ROUGHNESS_SPREAD * p.normal(1)) * (p.normal(len(basis)) @ basis)


def finite_census(p: Parameters, learnt: Normals) -> tuple[Floats, Floats]:
    parameters, log_classes = learnt.spread(p)
    x = np.log(MEMBERS)
    return density(census_log_masses(parameters) + _roughness(p, x)) @ atoms(x[:, None], 1.0), log_classes


def open_population(p: Parameters, learnt: Normals) -> Floats:
    """There is no total to share out, so the masses are shares of the classes that a census would hold."""
    parameters, _ = learnt.spread(p)
    masses = density(open_log_masses(parameters) + _roughness(p, GRID))
    singletons = masses @ np.exp(GRID - np.exp(GRID))
    masses[:, 0] += singletons * p.sometimes(_WITH_ONE_OFFS, _MOST_ONE_OFFS)[:, 0] / np.exp(GRID[0])
    return np.asarray(masses / (masses @ -np.expm1(-np.exp(GRID)))[:, None])
