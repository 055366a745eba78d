from .errors import InfeasibleError, InputError, SolverError
from .fleet.case import FleetCase
from .fleet.formulation import build_model
from .fleet.result import Evaluation, FleetFront
from .fleet.scoring import ScoredPlan
from .fleet.textbook import build_textbook_model

__all__ = [
    "Evaluation",
    "FleetCase",
    "FleetFront",
    "InfeasibleError",
    "InputError",
    "ScoredPlan",
    "SolverError",
    "build_model",
    "build_textbook_model",
]
