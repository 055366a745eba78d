from .export import export_model
from .fleet.comparison import FrontComparison, compare_results
from .fmea.scoresheet import write_scoresheet
from .results import as_json, write_results

__all__ = ["FrontComparison", "as_json", "compare_results", "export_model", "write_results", "write_scoresheet"]
