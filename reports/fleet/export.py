"""A Pyomo model as an LP or MPS file, with names that a person can read."""

import os
import re
import tempfile
import unicodedata
from pathlib import Path
from typing import Any

from pyomo.core import Constraint, Objective, Var
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from ...models.editing import require_objectives
from ...models.messages.errors import InputError
from ...models.messages.wording import counted, listed
from ..output.folder import write_file


def export_model(
    model: Any, file: str | os.PathLike[str], *, cost_limit: float | None = None, max_risk: float | None = None
) -> None:
    """Write one point of a fleet model: least risk within `cost_limit`, or least cost within `max_risk`."""
    path = Path(file)
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: expected a name that ends in .lp or .mps")
    if cost_limit is not None and max_risk is not None:
        raise InputError("give either --cost-limit or --max-risk, not both")
    require_objectives(model, "cost", "risk")
    goal, limited, limit = ("risk", "cost", cost_limit) if max_risk is None else ("cost", "risk", max_risk)
    if limit is not None and not abs(limit) < float("inf"):
        raise InputError(f"the limit on {limited}: found {limit!r}, expected a finite number")
    legend = [f"Least {goal}. start(group,year,intervention) counts the assets of a group that start that work."]
    if not all(group.network.is_intervals for group in model.group.values()):
        legend.append("flow(group,arc) counts those that take an arc of the group's network; its work is in start.")
    legend += [f"{label}: {counted(group.size, 'asset')}: {listed(group.ids)}" for label, group in model.group.items()]
    model = model.clone()
    model.name = _ascii(model.name)
    model.add_component(f"least_{goal}", Objective(expr=model.component(goal)))
    if limit is not None:
        model.add_component(f"{limited}_limit", Constraint(expr=model.component(limited) <= limit))
    _require_variables(model)
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch, f"model{suffix}")
        try:
            _write(model, draft)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"the model cannot be written as {suffix}: {error}") from None
        comment = "\\" if suffix == ".lp" else "*"
        head = "".join(f"{comment} {' '.join(line.split())[:200]}\n" for line in legend)
        write_file(path, head.encode("ascii", "replace") + draft.read_bytes())


def _require_variables(model: Any) -> None:
    """The MPS writer leaves out a row without variables, even one that cannot hold."""
    zero = Var(bounds=(0, 0))
    for constraint in list(model.component_data_objects(Constraint, active=True)):
        if constraint.body.is_fixed():
            if zero.parent_block() is None:
                model.add_component("zero", zero)
            constraint.set_value((constraint.lower, constraint.body + zero, constraint.upper))


def _write(model: Any, path: Path) -> None:
    labeler = _Labeler()
    if path.suffix == ".lp":
        with path.open("w", newline="") as stream:
            LPWriter().write(model, stream, labeler=labeler)
    else:
        ProblemWriter_mps(int_marker=True)(model, str(path), lambda _: True, {"labeler": labeler})


class _Labeler:
    """start(g1,2027,patch): plain letters only, and never the same name twice."""

    def __init__(self) -> None:
        self._owners: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        index = component.index()
        parts = () if index is None else index if isinstance(index, tuple) else (index,)
        name = _ascii(component.parent_component().name)
        label = (f"{name}({','.join(_ascii(part) for part in parts)})" if parts else name)[:200]
        while self._owners.setdefault(label, id(component)) != id(component):
            label += "_"
        return label


def _ascii(text: object) -> str:
    letters = unicodedata.normalize("NFKD", str(text))
    return re.sub(r"\W", "_", "".join(c for c in letters if not unicodedata.combining(c)), flags=re.ASCII)
