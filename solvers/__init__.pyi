from .fleet import evaluate_plan, plan_fleet
from .pareto import ParetoFront, pareto_front

__all__ = ["ParetoFront", "evaluate_plan", "pareto_front", "plan_fleet"]
