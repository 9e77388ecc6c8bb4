"""Stepping a plant from a script: what does a 20 minute cloud at noon cost?"""

import heliofmu

with heliofmu.load("dish-brayton", step="1 min") as plant:
    plant.step("12 h")
    noon = plant.snapshot()

    plant.step("12 h")
    clear = plant.get("turbomachinery.E_electric")

    plant.restore(noon)
    plant.set("weather.dni", 0)
    plant.step("20 min")
    print(f"After the cloud the receiver is at {plant.get('receiver.T_tube'):.0f} K.")
    plant.set("weather.dni", None)  # back to the weather
    plant.step(86400 - plant.time)
    print(f"The cloud cost {(clear - plant.get('turbomachinery.E_electric')) / 3.6e6:.2f} kWh.")
