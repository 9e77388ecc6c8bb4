"""A sweep on a Dask cluster of two workers, against one."""

from distributed import LocalCluster
from measuring import faster, in_turns, timed

import heliofmu


def rows(weather, folder):
    plant = heliofmu.load("tower-thermocline", weather=weather)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}

    def sweep(cluster, cases):
        vary = {"storage.U_wall": (0.1, 0.4, cases)}
        return timed(lambda: heliofmu.sweep(plant, vary, scheduler=cluster.scheduler_address))

    with LocalCluster(n_workers=2, **options) as pair, LocalCluster(n_workers=1, **options) as single:
        for cluster in (pair, single):
            sweep(cluster, 4)  # each worker starts its process
        two, one = in_turns(lambda: sweep(pair, 12), lambda: sweep(single, 12), rounds=3)
    yield faster("Sweep of 12 years, two workers; one", two, one, 1.7)
