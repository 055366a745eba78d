from .export import export_model
from .fmea.scoresheet import write_scoresheet
from .results import as_json, write_results

__all__ = ["as_json", "export_model", "write_results", "write_scoresheet"]
