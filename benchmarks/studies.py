"""A sweep on a Dask cluster of two workers, against one."""

from distributed import LocalCluster
from measuring import faster, median, timed

import heliofmu


def seconds(plant, workers):
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=workers, **options) as cluster:

        def sweep(cases):
            heliofmu.sweep(plant, {"storage.U_wall": (0.1, 0.4, cases)}, scheduler=cluster.scheduler_address)

        sweep(4)  # each worker starts its process
        return median(lambda: timed(lambda: sweep(16)), 3)


def rows(weather, folder):
    plant = heliofmu.load("tower-thermocline", weather=weather)
    yield faster("Sweep of 16 years, two workers; one", seconds(plant, 2), seconds(plant, 1), 1.7)
