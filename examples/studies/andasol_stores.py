"""Is one thermocline tank better for AndaSol I than its two tanks?  [WEATHER]"""

import sys

import heliofmu

weather = sys.argv[1] if len(sys.argv) > 1 else "greensboro"
costed = {"economics.discount_rate": 0.064}
plants = {
    "two tanks": heliofmu.load("andasol-two-tank", weather=weather, set=costed),
    "thermocline, 15.2 m": heliofmu.load("andasol-thermocline", weather=weather, set=costed),
    "thermocline, 18 m": heliofmu.load("andasol-thermocline", weather=weather, set=costed | {"storage.height": 18}),
}
for _, case in heliofmu.compare(plants, out="results/andasol-stores").cases.iterrows():
    print(
        f"{case['case']}: {case['energy_kwh.electric'] / 1e6:.1f} GWh, store "
        f"{case['economics.capital.storage'] / 1e6:.1f} million USD, {case['economics.lcoe']:.4f} USD/kWh"
    )
