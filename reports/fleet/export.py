"""A Pyomo model as an LP or MPS file, with names that a person can read."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from pyomo.common.modeling import unique_component_name
from pyomo.core import Constraint, Objective, Var
from pyomo.repn.plugins.lp_writer import LPWriter
from pyomo.repn.plugins.mps import ProblemWriter_mps

from ...models.editing import require_objectives
from ...models.fleet.formulation.labels import Labeler, plain_name
from ...models.messages.errors import InputError
from ...models.messages.language import ENGLISH, in_language, say
from ...models.messages.wording import counted, listed
from ..output.disk import scratch_folder
from ..output.single_file import write_file

_STARTS = (  # untranslated: see _legend
    "Least {goal}. start(group,year,intervention) counts the assets of a group that start that work."
)
_FLOWS = "flow(group,arc) counts those that take an arc of the group's network; its work is in start."  # untranslated


def export_model(
    model: Any, file: str | os.PathLike[str], *, cost_limit: float | None = None, max_risk: float | None = None
) -> Path:
    """Write one point of a fleet model: least risk within `cost_limit`, or least cost within `max_risk`.

    Returns:
        The file's path. If `file` cannot be written it is another, such as `model-2.lp`, and a warning says so.
    """
    path = Path(file)
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(say("{path}: expected a name that ends in .lp or .mps", path=path))
    if cost_limit is not None and max_risk is not None:
        raise InputError(say("give either --cost-limit or --max-risk, not both"))
    require_objectives(model, "cost", "risk")
    goal, limited, limit = ("risk", "cost", cost_limit) if max_risk is None else ("cost", "risk", max_risk)
    if limit is not None and not abs(limit) < float("inf"):
        subject = say("the limit on cost") if limited == "cost" else say("the limit on risk")
        raise InputError(say("{subject}: found {found!r}, expected a finite number", subject=subject, found=limit))
    with _as_one_problem(model, goal, limited, limit), scratch_folder(Path(tempfile.gettempdir()), 0o700) as scratch:
        draft = Path(scratch, f"model{suffix}")
        try:
            _write(model, draft)
        except (ValueError, RuntimeError) as error:
            raise InputError(
                say("the model cannot be written as {suffix}: {error}", suffix=suffix, error=error)
            ) from None
        comment = "\\" if suffix == ".lp" else "*"
        head = "".join(
            f"{comment} {re.sub('[^ -~]', '?', ' '.join(line.split()))[:200]}\n" for line in _legend(model, goal)
        )
        return write_file(path, head.encode("ascii") + draft.read_bytes())


def _legend(model: Any, goal: str) -> list[str]:
    """In English, as the model's names are. These files hold only ASCII."""
    legend = [_STARTS.format(goal=goal)]
    if not all(group.network.is_intervals for group in model.group.values()):
        legend.append(_FLOWS)
    with in_language(ENGLISH):
        return legend + [
            f"{label}: {counted(group.size, 'asset', 'assets')}: {listed(group.asset_ids)}"
            for label, group in model.group.items()
        ]


@contextmanager
def _as_one_problem(model: Any, goal: str, limited: str, limit: float | None) -> Iterator[None]:
    """Meanwhile the model has an objective and its limit, and only rows that the writers can take.

    A copy would not do, since Pyomo's leaves behind the components that an analyst has replaced.
    """
    with ExitStack() as undo:

        def add(name: str, component: Any) -> Any:
            model.add_component(unique_component_name(model, name), component)
            undo.callback(model.del_component, component)
            return component

        undo.callback(setattr, model, "name", model.name)
        model.name = plain_name(model.name)[:40]
        add(f"least_{goal}", Objective(expr=model.component(goal)))
        if limit is not None:
            add(f"{limited}_limit", Constraint(expr=model.component(limited) <= limit))
        zero = None
        for row in list(model.component_data_objects(Constraint, active=True)):
            if not row.has_lb() and not row.has_ub():
                row.deactivate()
                undo.callback(row.activate)
            elif row.body.is_fixed():  # the MPS writer leaves out a row without variables, even one that cannot hold
                zero = add("zero", Var(bounds=(0, 0))) if zero is None else zero
                undo.callback(row.set_value, row.expr)
                row.set_value((row.lower, row.body + zero, row.upper))
        yield


def _write(model: Any, path: Path) -> None:
    labeler = Labeler.for_variables(model.component_data_objects(Var))
    if path.suffix == ".lp":
        with path.open("w", newline="") as stream:
            LPWriter().write(model, stream, labeler=labeler)
    else:
        ProblemWriter_mps(int_marker=True)(
            model, str(path), lambda _: True, {"labeler": labeler, "skip_objective_sense": True}
        )
