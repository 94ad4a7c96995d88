"""The HTTP API."""

import sys

from mlo_coordinator.schemas import commands as settings_body
from mlo_coordinator.schemas import reports as report_body
from mlo_coordinator.schemas import topology as topology_body

# The public request bodies can be imported from the modules in which they were released.
sys.modules[f"{__name__}.report_body"] = report_body
sys.modules[f"{__name__}.settings_body"] = settings_body
sys.modules[f"{__name__}.topology_body"] = topology_body
