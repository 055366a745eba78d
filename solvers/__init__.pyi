from .fleet import evaluate_plan, plan_fleet
from .life import fit_lives
from .pareto import ParetoFront, pareto_front
from .replacement import plan_replacement

__all__ = ["ParetoFront", "evaluate_plan", "fit_lives", "pareto_front", "plan_fleet", "plan_replacement"]
