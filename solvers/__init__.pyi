from .engine.pareto import ParetoFront, pareto_front
from .fleet.front import evaluate_plan, plan_fleet
from .fmea import rank_modes
from .history import fit_history
from .inspection.programme import plan_programme
from .inspection.study import plan_inspection
from .life import fit_lives
from .replacement import plan_replacement

__all__ = [
    "ParetoFront",
    "evaluate_plan",
    "fit_history",
    "fit_lives",
    "pareto_front",
    "plan_fleet",
    "plan_inspection",
    "plan_programme",
    "plan_replacement",
    "rank_modes",
]
