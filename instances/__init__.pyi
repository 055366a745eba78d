from .bundled import copy_example, list_examples
from .extensions import load_extension
from .fleet.advance import advance_case
from .fleet.case import read_fleet
from .fleet.generator import generate_fleet
from .fleet.plan import read_baseline, read_plan
from .fleet.solution import read_solution
from .fleet.start import start_case
from .fmea.case import read_fmea, read_modes
from .history.reading import read_history
from .inspection.case import read_inspection
from .life.records import read_life_data
from .replacement import read_replacement

__all__ = [
    "advance_case",
    "copy_example",
    "generate_fleet",
    "list_examples",
    "load_extension",
    "read_baseline",
    "read_fleet",
    "read_fmea",
    "read_history",
    "read_inspection",
    "read_life_data",
    "read_modes",
    "read_plan",
    "read_replacement",
    "read_solution",
    "start_case",
]
