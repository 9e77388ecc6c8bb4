"""Which of Cicinelli's three ways to shed an overload gives the most? (Table 3.6)"""

import heliofmu

plants = {name: heliofmu.load(f"dish-{name}", step=60) for name in ("shade", "bypass", "ideal-store")}
study = heliofmu.compare(plants, out="results/dish-strategies")
print(study.cases[["case", "energy_kwh.electric", "metrics.mean_power_w", "hours_on"]].round(2).to_string(index=False))
