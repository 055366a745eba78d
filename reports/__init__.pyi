from .fleet.comparison import FrontComparison, compare_results
from .fleet.export import export_model
from .fmea.scoresheet import write_scoresheet
from .output.results import as_json, write_results

__all__ = ["FrontComparison", "as_json", "compare_results", "export_model", "write_results", "write_scoresheet"]
