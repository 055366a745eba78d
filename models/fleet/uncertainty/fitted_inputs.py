"""The doubt that a fit leaves about a life: of an intervention, or of a type whose life is fitted to its log."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....reliability import Distribution, Fit, Weibull
from ....reliability.estimate import Z95
from ....reliability.recurrent import SHAPES, PowerLaw, RecurrentData
from ...history.fitting import GroupFit
from ...messages.language import say
from ..case.fleet import FleetCase
from ..case.laws import Floats


@dataclass(frozen=True)
class DrawnLife:
    """By the normal approximation to its fit: an intervention's, or that of a type that is replaced on failure.

    Attributes:
        put: Gives the case with another life for the intervention or the type of that `label`.
    """

    label: str
    fit: Fit
    put: Callable[[FleetCase, str, Distribution], FleetCase]

    @property
    def name(self) -> str:
        return _name(self.label)

    @property
    def dimension(self) -> int:
        return self.fit.parameter_count

    def at(self, case: FleetCase, normals: Floats) -> FleetCase:
        return self.put(case, self.label, self.fit.deviated(normals))


@dataclass(frozen=True, eq=False)
class TypeRate:
    """The power law of a row of `types` whose assets are repaired.

    A log fixes the number of failures expected in it, and the shape, nearly independently of each other. So those two
    are drawn, each as a lognormal, and the scale follows. Each asset's factor, (k + failures) / (k + expected), follows
    too.

    Attributes:
        data: The records that set the level.
        level_error, shape_error: The standard errors of the two logarithms.
        record: By asset of the whole case: its position in `data`, or -1 if its factor does not come from there.
    """

    type: str
    law: PowerLaw
    data: RecurrentData
    level_error: float
    shape_error: float
    record: np.ndarray
    dimension = 2

    @property
    def name(self) -> str:
        return _name(self.type)

    def at(self, case: FleetCase, normals: Floats) -> FleetCase:
        """`case` may hold only some of the assets, if their index still has their positions."""
        fitted, k = self.law.life, self.law.k.estimate
        shape = float(np.clip(fitted.shape * math.exp(self.shape_error * normals[1]), *SHAPES))
        oldest, before = float(self.data.exit.max()), self.data.expected(fitted)
        unscaled = self.data.expected(Weibull(shape, oldest))
        level = before.sum() * math.exp(self.level_error * normals[0]) / unscaled.sum()
        case = _with_life(case, self.type, Weibull(shape, oldest / level ** (1 / shape)))
        if k == math.inf or not case.uses_column("failure_factor"):
            return case
        shift = np.append((k + before) / (k + level * unscaled), 1.0)[self.record[case.assets.index]]
        return replace(case, assets=case.assets.assign(failure_factor=case.assets["failure_factor"] * shift))

    @property
    def factor_variance(self) -> Floats:
        """By asset of the whole case: of its true factor, relative to the square of that which its record gives."""
        return np.append(1 / (self.law.k.estimate + self.data.counts), 0.0)[self.record]


def _name(label: str) -> str:
    return say("the fitted life of {name}", name=label) if label else say("the fitted life of the assets")


def _with_work_life(case: FleetCase, label: str, life: Distribution) -> FleetCase:
    works = (replace(work, life=life) if work.label == label else work for work in case.interventions)
    return replace(case, interventions=tuple(works))


def _with_life(case: FleetCase, name: str, life: Distribution) -> FleetCase:
    return replace(case, types=tuple(replace(kind, life=life) if kind.name == name else kind for kind in case.types))


def fitted_inputs(case: FleetCase) -> Iterator[DrawnLife | TypeRate]:
    """A fit that has no covariance is left out."""
    for life in case.fitted_lives:
        if life.comparison.best.has_errors:
            yield DrawnLife(life.intervention, life.comparison.best, _with_work_life)
    names = [kind.name for kind in case.types]
    for number, found in enumerate(case.history.groups.values() if case.history else ()):
        name = found.name if found.name in names else ""
        if isinstance(found.law, PowerLaw):
            yield _rate(case, name, number, found, found.law)
        elif found.law.best.has_errors:
            yield DrawnLife(name, found.law.best, _with_life)


def _rate(case: FleetCase, name: str, number: int, found: GroupFit, law: PowerLaw) -> TypeRate:
    """The level has the variance of a count, 1 / failures, and what the assets' factors add to that."""
    assert case.history is not None
    history, data = case.history.history, found.data
    ids = np.array(history.ids, dtype=object)[history.group == number].tolist()
    position = {member: at for at, asset in enumerate(ids) for member in case.members.get(asset, (asset,))}
    if found.lender and not found.watched:
        data, position = found.lender.data, {}
    expected = data.expected(law.life)
    variance = 1 / (found.failures + bool(found.lender)) + expected @ expected / expected.sum() ** 2 / law.k.estimate
    shape_error = float(np.nan_to_num(np.log(law.shape.upper / law.shape.estimate) / Z95, posinf=10.0))
    record = np.array([position.get(asset, -1) for asset in case.assets["id"].tolist()])
    return TypeRate(name, law, data, math.sqrt(variance), shape_error, record)
