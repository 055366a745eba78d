from pyomo.common.tee import capture_output

from maintopt.instances import read_fleet
from maintopt.solvers import plan_fleet

with capture_output(capture_fd=True):
    front = plan_fleet(read_fleet("wagons"), cost_limits=[0], workers=1)
print("done", front.table.risk[0])
