"""Which of Famiglietti's six fields gives the most heat, and the most for its area?  [WEATHER]"""

import sys

import heliofmu

weather = sys.argv[1] if len(sys.argv) > 1 else "greensboro"
# Rows, modules in each, piping, and the turbine's corrected flow.
LAYOUTS = {
    "6x4 U": (8, 3, "u-loop", 0.5148),
    "8x4 U": (8, 4, "u-loop", 0.5985),
    "6x4 S": (4, 6, "straight", 0.5985),
    "6x5 S": (5, 6, "straight", 0.5985),
    "8x4 S": (4, 8, "straight", 0.5985),
    "9x3 S": (3, 9, "straight", 0.5985),
}
NAMES = ("collector.rows", "collector.modules", "receiver.piping", "turbomachinery.turbine_flow")
plants = {
    name: heliofmu.load("air-heater", weather=weather, set=dict(zip(NAMES, layout, strict=True)))
    for name, layout in LAYOUTS.items()
}
cases = heliofmu.compare(plants, out="results/heater-layouts").cases
for _, case in cases.sort_values("energy_kwh.heat", ascending=False).iterrows():
    area = 26.4 * LAYOUTS[case["case"]][0] * LAYOUTS[case["case"]][1]
    print(f"{case['case']}: {case['energy_kwh.heat'] / 1e3:.0f} MWh, {case['energy_kwh.heat'] / area:.0f} kWh/m2")
