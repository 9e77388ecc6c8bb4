"""Which pressure ratio suits the thermochemical tower? Each plant is sized for its ratio, and run for a day."""

import heliofmu

plants = {}
for ratio in (6, 8, 10.7, 14, 17.5, 22, 28):
    design = {"turbomachinery.pressure_ratio": ratio}
    sizes = heliofmu.load("thermochemical-tower", set=design).size()
    sized = {"collector.area": sizes["field_area_m2"], "storage.volume": sizes["store_volume_m3"]}
    plants[f"ratio {ratio}"] = heliofmu.load("thermochemical-tower", set=design | sized)

for _, case in heliofmu.compare(plants, out="results/thermochemical-ratio").cases.iterrows():
    hottest = case["extremes.receiver.T_out.max"]
    print(f"{case['case']}: {100 * case['metrics.solar_to_electric']:.2f} %, receiver at {hottest:.0f} K")
