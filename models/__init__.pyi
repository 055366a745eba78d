from .fleet.advancing import part_of_horizon
from .fleet.case.draft import DraftCase
from .fleet.case.fleet import FleetCase
from .fleet.case.laws import Law
from .fleet.checker.scoring import ScoredPlan
from .fleet.formulation.flows import build_model
from .fleet.formulation.textbook import build_textbook_model
from .fleet.result import Evaluation, FleetFront
from .fmea import Fmea, FmeaCase
from .history.records import FailureHistory
from .history.study import HistoryStudy
from .inspection.case import InspectionCase
from .inspection.programme import Programme, ProgrammeCase
from .inspection.result import InspectionStudy
from .life import LifeRecords, LifeStudy
from .messages.errors import InfeasibleError, InputError, SolverError
from .messages.language import in_language
from .replacement import ReplacementCase, ReplacementStudy

__all__ = [
    "DraftCase",
    "Evaluation",
    "FailureHistory",
    "FleetCase",
    "FleetFront",
    "Fmea",
    "FmeaCase",
    "HistoryStudy",
    "InfeasibleError",
    "InputError",
    "InspectionCase",
    "InspectionStudy",
    "Law",
    "LifeRecords",
    "LifeStudy",
    "Programme",
    "ProgrammeCase",
    "ReplacementCase",
    "ReplacementStudy",
    "ScoredPlan",
    "SolverError",
    "build_model",
    "build_textbook_model",
    "in_language",
    "part_of_horizon",
]
