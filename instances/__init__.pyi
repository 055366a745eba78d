from .bundled import copy_example, list_examples
from .extensions import load_extension
from .fleet.case import read_fleet
from .fleet.plan import read_plan

__all__ = ["copy_example", "list_examples", "load_extension", "read_fleet", "read_plan"]
