"""The planner's local web page. It holds no planning logic.

The public names are listed in __init__.pyi. Each is imported on first use, so that a job's process loads no server.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
