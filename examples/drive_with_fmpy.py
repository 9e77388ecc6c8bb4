"""Driving an exported plant with FMPy alone. The FMU needs neither heliofmu nor Python:

heliofmu export dish-brayton --single --weather-inputs --out exported
python examples/drive_with_fmpy.py exported/dish-brayton.fmu
"""

import sys

import numpy as np
from fmpy import simulate_fmu

sun = np.array([(0, 900), (6 * 3600, 900), (6 * 3600, 0), (8 * 3600, 0)], [("time", float), ("weather.dni", float)])
rows = simulate_fmu(
    sys.argv[1],
    stop_time=8 * 3600,
    output_interval=600,
    start_values={"collector.diameter": 4.6},
    input=sun,
    output=["turbomachinery.P_net", "turbomachinery.E_electric"],
)
print(f"Peak {rows['turbomachinery.P_net'].max():.0f} W, {rows['turbomachinery.E_electric'][-1] / 3.6e6:.2f} kWh")
