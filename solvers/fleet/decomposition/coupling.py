"""What ties the assets together, read from the Pyomo formulation so that the decomposition holds no copy of it.

The formulation is built for a few assets, and each of its totals (spend, resource use and risk by period) is then
replaced by a variable. The objectives, and every constraint on those variables alone, hold for the whole fleet as they
stand. The rows of the limits table are too many to read so: they are built for the parts that the few assets are in,
and must have the sides that the table gives. What is left is the rules of single assets, and agreement.py makes sure
that those are still the network's.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
from pyomo.core import Constraint, Var

from ....models.editing import Extension
from ....models.fleet.case.fleet import FleetCase
from ....models.fleet.formulation import flows as formulation
from ....models.fleet.network.arcs import Network
from ....models.fleet.network.commitments import open_arcs
from ....models.fleet.network.groups import group_assets
from ....models.messages.errors import InputError
from ....models.messages.language import say
from ...engine.linear import Floats, LinearProgram
from ...engine.translation import active_constraints, as_matrix
from .additions import Indices
from .on_totals import beyond_the_totals
from .subproblems import Measures

_RULES_OF_ONE_GROUP = (*formulation.RULES_OF_THE_NETWORK, "must_start", "never_start")


class NotDecomposableError(InputError):
    """The formulation has a rule that the network does not hold. Its text completes 'the formulation...'."""


@dataclass(frozen=True)
class Coupling:
    """The measures are the constraints, each as measure <= its entry of `upper`, and then cost and risk."""

    measures: Measures
    upper: Floats
    constants: Floats  # of cost and risk
    names: tuple[tuple[str, Any], ...]  # of each constraint, with its index

    def differs_only_in_sides(self, other: "Coupling") -> bool:
        return bool((self.constants == other.constants).all()) and self.measures.equals(other.measures)


class _Unreadable(Mapping[str, Any]):
    """Stands for the sample's ids and columns, since a rule that reads them may not show on the sample."""

    def _refuse(self, *_: object) -> NoReturn:
        raise NotDecomposableError(say("has a rule that reads the ids or the columns of a group"))

    __getitem__ = __iter__ = _refuse

    def __len__(self) -> int:
        return 1


class SampleModel:
    """The formulation of a few assets of each network, with variables in place of its totals.

    Raises NotDecomposableError when a constraint or an objective is on anything else, and no known rule of one group.

    Attributes:
        model: The Pyomo model.
        rows: The positions of those assets in the case.
        coupling: The objectives and the constraints on the totals.
        own_rules: The other constraints.
        totals: The linear forms that the totals and then the counts of starts had, as rows over the variables.
        total_constants: The constants of those forms.
        limited: The index of each `model.measure`, whose forms end `totals`.
    """

    def __init__(
        self, case: FleetCase, networks: Sequence[Network], extensions: Sequence[Extension] = (), more: int = 0
    ) -> None:
        """`more` is a number of assets to add to the usual sample."""
        self._case, rows = case, _sample_rows(case, networks)
        self.rows = np.union1d(rows, np.setdiff1d(np.arange(min(len(rows) + more, len(case.assets))), rows)[:more])
        singles = group_assets(case, networks, rows=self.rows, apart=set(case.assets["id"].iloc[self.rows]))
        unreadable: Any = _Unreadable()
        groups = {label: replace(group, asset_ids=unreadable, columns=unreadable) for label, group in singles.items()}
        model = self.model = formulation.formulate(case, groups)
        totals = list(self._totals())
        counts = [sum(model.start[:, year, name]) for year in case.years for name in case.intervention_names]
        self.limited = list(model.limited) if case.limits else []
        forms = [*(total.expr for total in totals), *counts, *(model.measure[key].expr for key in self.limited)]
        if extensions and (deed := beyond_the_totals(model, case, extensions, totals)):
            raise NotDecomposableError(say("has an extension that {deed}", deed=deed))
        if case.limits:
            _take_out_the_limits_table(model)
        model.total_of_the_fleet = Var(range(len(totals)))
        for total, variable in zip(totals, model.total_of_the_fleet.values(), strict=True):
            total.set_value(variable)
        self.coupling, self.own_rules, self.totals, self.total_constants = self._translate(forms)

    def with_more(self, resource: str, year: int, extra: float) -> Coupling:
        """The coupling with more money, or more of a resource, in one year."""
        with formulation.raised_limit(self.model, resource, year, extra):
            return self._translate([])[0]

    def measures(self, coefficients: Floats) -> Measures:
        """From a row of coefficients for each measure, in the order of `totals`. Those of starts may be left out."""
        years, resources, count = len(self._case.years), list(self._case.resource_limits), len(coefficients)
        spend, *uses, risk, starts = np.split(
            coefficients, np.cumsum([years] * (1 + len(resources)) + [years + 1]), axis=1
        )
        starts = starts if starts.size else np.zeros((count, years * len(self._case.intervention_names)))
        return Measures(spend, dict(zip(resources, uses, strict=True)), risk, starts.reshape(count, years, -1))

    def _totals(self) -> Iterator[Any]:
        model, years = self.model, self._case.years
        yield from (model.spend[year] for year in years)
        yield from (model.resource_use[name, year] for name in self._case.resource_limits for year in years)
        yield from (model.yearly_risk[year] for year in years)
        yield model.outlook_risk

    def _translate(self, forms: list[Any]) -> tuple[Coupling, LinearProgram, Floats, Floats]:
        model = self.model
        try:
            problem, variables = as_matrix(model, [model.cost, model.risk, *forms])
        except InputError as error:
            raise NotDecomposableError(say("is not a linear model: {error}", error=error)) from None
        program, objectives = problem.program, problem.objectives[:2]
        is_total = np.array([variable.parent_component() is model.total_of_the_fleet for variable in variables])
        if not program.integer[~is_total].all():
            raise NotDecomposableError(say("has a variable that is not a whole number"))
        if objectives[:, ~is_total].any():
            raise NotDecomposableError(say("has a cost or a risk that depends on more than the yearly totals"))
        group_of = {id(each): key[0] for family in (model.start, model.flow) for key, each in family.items()}
        rows, upper, names = [], [], []
        is_own = np.zeros(len(program.row_lower), dtype=bool)
        for row, constraint in enumerate(active_constraints(model)):
            entries = slice(*program.row_starts[row : row + 2])
            columns, name = program.columns[entries], constraint.parent_component().name
            if name in _RULES_OF_ONE_GROUP and all(
                group_of.get(id(variables[c])) == constraint.index()[0] for c in columns
            ):
                is_own[row] = True
                continue
            if not is_total[columns].all():
                raise NotDecomposableError(say("has a rule, {name}, on more than the yearly totals", name=name))
            dense = np.bincount(columns, program.coefficients[entries], len(variables))[is_total]
            for sign, side in ((1, program.row_upper[row]), (-1, program.row_lower[row])):
                if np.isfinite(side):
                    rows.append(sign * dense + 0.0)
                    upper.append(sign * side)
                    names.append((name, constraint.index()))
        if indexed := [
            each.name for each in model.component_objects(Constraint) if _is_new_rule_of_groups(model, each)
        ]:
            raise NotDecomposableError(say("has a rule, {name}, for each group", name=indexed[0]))
        measures = self.measures(np.array([*rows, *objectives[:, is_total]]))
        own_rules = program.without_rows(np.flatnonzero(~is_own))
        constants = np.array(problem.constants)
        return (
            Coupling(measures, np.array(upper), constants[:2], tuple(names)),
            own_rules,
            problem.objectives[2:],
            constants[2:],
        )


def _take_out_the_limits_table(model: Any) -> None:
    """Deactivate its rows, if they are just as the table has them."""
    for rows, name, side in ((model.at_least, "min", "lb"), (model.at_most, "max", "ub")):
        for number, part, year in model.limited:
            limit = model.limits_table[number]
            wanted = float(limit.sides[name][limit.parts.index(part)]) if name in limit.sides else None
            row = rows[number, part, year] if (number, part, year) in rows and rows[number, part, year].active else None
            if row is None and wanted is None:
                continue
            if row is None or row.body is not model.measure[number, part, year] or getattr(row, side) != wanted:
                raise NotDecomposableError(
                    say("has a rule, {name}, that differs from the limits table", name=rows.name)
                )
        rows.deactivate()


def _is_new_rule_of_groups(model: Any, rule: Any) -> bool:
    """Even one that is skipped for every asset of the sample."""
    by_group = (model.groups, model.arcs, model.nodes, model.must, model.never)
    is_by_group = rule.is_indexed() and any(part is each for part in rule.index_set().subsets() for each in by_group)
    return is_by_group and rule.name not in _RULES_OF_ONE_GROUP


def _sample_rows(case: FleetCase, networks: Sequence[Network]) -> Indices:
    """Of each network: the assets with the most and the fewest open arcs, some with each kind of commitment, and one
    under each kind of limit.
    """
    kinds = {(limit.measure, limit.intervention, limit.state): int(limit.rows[0]) for limit in case.limits}
    rows = list(kinds.values())
    for network in networks:
        choice = open_arcs(case, network).sum(axis=0)
        rows += network.rows[[choice.argmax(), choice.argmin()]].tolist()
        for rule in ("must", "never"):
            rows += np.intersect1d(case.commitment_cells[rule][:, 0], network.rows)[:3].tolist()
    return np.unique(rows)
