from .errors import InfeasibleError, InputError, SolverError
from .fleet.case import FleetCase
from .fleet.formulation import build_model
from .fleet.result import Evaluation, FleetFront
from .fleet.scoring import ScoredPlan
from .fleet.textbook import build_textbook_model
from .life import LifeRecords, LifeStudy
from .replacement import ReplacementCase, ReplacementStudy

__all__ = [
    "Evaluation",
    "FleetCase",
    "FleetFront",
    "InfeasibleError",
    "InputError",
    "LifeRecords",
    "LifeStudy",
    "ReplacementCase",
    "ReplacementStudy",
    "ScoredPlan",
    "SolverError",
    "build_model",
    "build_textbook_model",
]
