"""maintopt check"""

from ..models.messages.language import follow_case
from . import options
from .console import show


def check(case: options.FleetCaseArgument, decimal: options.Decimal = None, as_json: options.Json = False) -> None:
    """Validate a fleet case and say how it was read.

    Example: maintopt check my-fleet
    """
    from ..instances import read_fleet
    from ..models.fleet.feasibility import obstacles
    from ..models.fleet.network.compilation import compile_networks
    from ..models.messages.errors import InfeasibleError
    from ..reports.fleet.checked import checked_blocks, checked_document

    fleet = read_fleet(case, decimal=decimal)
    follow_case(fleet.language)
    if reasons := obstacles(fleet, compile_networks(fleet)):
        raise InfeasibleError(reasons)
    show(checked_blocks(fleet), checked_document(fleet), fleet.reading.warnings, as_json)
