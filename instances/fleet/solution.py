"""Another solver's solution of an exported model, as a plan for each asset."""

import re
from pathlib import Path
from typing import Any

from pyomo.core import Var

from ...models.fleet.case.fleet import FleetCase
from ...models.fleet.checker.scoring import ScoredPlan, score_plan
from ...models.fleet.formulation.flows import build_compact_model, flows_of
from ...models.fleet.formulation.labels import Labeler
from ...models.fleet.formulation.unpacking import unpack
from ...models.messages.errors import InputError
from ...models.messages.language import in_its_cases_language, say
from ..tables.files.text import decode
from ..tables.sheets import read_bytes
from ..tables.shelf import PathLike

# A name and then its value: HiGHS, CBC, SCIP and Gurobi write that, GLPK puts a star between, and CPLEX writes XML.
_ENTRY = re.compile(
    r"""\b((?:start|flow)\([\w,]*\)(?:_\d+)?)(?:"[^<>]*?\bvalue="|\s+(?:\*\s+)?)([-+]?[\d.]+(?:[eE][-+]?\d+)?)"""
)
_NO_WORK = re.compile(
    r"(?:.* - |solution status.*\n)?objective value"
)  # CBC and SCIP leave out the variables that are 0
_NO_SOLUTION = re.compile(r"\b(?<!or )(?:infeasible|unbounded)\b|no solution|(?:UNDEFINED|EMPTY)\b", re.IGNORECASE)


@in_its_cases_language
def read_solution(case: FleetCase, file: PathLike, *, model: Any = None) -> ScoredPlan:
    """Read a solver's solution file for an exported model, give the work to assets, and score and check that plan.

    Args:
        file: Text that has each variable's name and then its value. A variable that is not there is 0.
        model: The one that was exported. Default: that of `maintopt export` without extensions.
    """
    path, model = Path(file), build_compact_model(case) if model is None else model
    text = decode(read_bytes(path), path.name)[0]
    if status := _NO_SOLUTION.search(text[:400]):
        raise InputError(
            say("{file}: holds no solution; the solver wrote {status!r}", file=path.name, status=status[0])
        )
    values: dict[str, float] = {}
    for label, number in _ENTRY.findall(text):
        values.setdefault(label, float(number))  # a second table, of dual values, may follow
    if not values and not _NO_WORK.match(text):
        raise InputError(
            say(
                "{file}: expected a solver's solution, with names such as start(g1,2027,patch) and their "
                "values (from GLPK, use -o)",
                file=path.name,
            )
        )
    labeler = Labeler.for_variables(model.component_data_objects(Var))
    counts: list[dict[Any, float]] = [
        {key: entry.value if entry.fixed else values.get(labeler(entry), 0.0) for key, entry in family.items()}
        for family in (model.start, flows_of(model))
    ]
    if unknown := values.keys() - {labeler(entry) for entry in model.component_data_objects(Var)}:
        raise InputError(
            say(
                "{file}: the model has no {variable}; give the case and the extensions that were exported",
                file=path.name,
                variable=min(unknown),
            )
        )
    if fraction := next(
        (key for family in counts for key, count in family.items() if abs(count - round(count)) > 1e-4), None
    ):
        raise InputError(
            say(
                "{file}: the count for {variable} is not a whole number, so this is no plan",
                file=path.name,
                variable=fraction,
            )
        )
    starts, flows = ({key: round(count) for key, count in family.items() if round(count)} for family in counts)
    return score_plan(case, unpack(case, model.group, starts, flows))
