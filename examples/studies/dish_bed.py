"""Which bed pays best for the dish, and at what wall loss does it stop helping?  [WEATHER]"""

import sys

import numpy as np

import heliofmu

weather = sys.argv[1] if len(sys.argv) > 1 else "clearsky:-25.75,28.19"
costed = {"economics.discount_rate": 0.064, "storage.diameter": "=storage.height"}
YIELD, COST = "energy_kwh.electric", "economics.lcoe"

free = {"controller.use_storage": False, "economics.capital.storage": 0}
without = heliofmu.load("dish-brayton", weather=weather, set=costed | free).run().summary
print(f"No bed: {without['energy_kwh']['electric']:.0f} kWh at {without['economics']['lcoe']:.4f} USD/kWh")

study = heliofmu.sweep(
    heliofmu.load("dish-brayton", weather=weather, set=costed),
    {"storage.U_wall": [0.02, 0.05, 0.12, 0.3, 0.8, 2.0], "storage.height": [0.15, 0.3, 0.45, 0.6]},
    show=[YIELD, COST],
    out="results/dish-bed",
)
cases = study.cases.assign(gain=100 * (study.cases[YIELD] / without["energy_kwh"]["electric"] - 1))
print("Gain in yield, %:", cases.pivot_table("gain", "storage.U_wall", "storage.height").round(2), sep="\n")

best = cases.loc[cases[COST].idxmin()]
print(f"Cheapest power: {best['storage.height']} m at U_wall {best['storage.U_wall']}, {best[COST]:.4f} USD/kWh")
for height, bed in cases.groupby("storage.height"):
    # The store stops helping where it gives back under a tenth of a percent.
    U_wall = np.exp(np.interp(0.1, bed["gain"][::-1], np.log(bed["storage.U_wall"][::-1]), np.nan, np.nan))
    print(f"A {height} m bed stops helping at U_wall = {U_wall:.2f} W/(m2 K)")
