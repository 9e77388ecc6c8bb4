"""An hourly year of the molten-salt tower, against SAM's own."""

from measuring import command, faster, median, solver, timed
from PySAM import TcsmoltenSalt


def sam_seconds(weather):
    tower = TcsmoltenSalt.default("MSPTSingleOwner")
    tower.SolarResource.solar_resource_file = str(weather)
    return timed(tower.execute)


def rows(weather, folder):
    theirs = median(lambda: sam_seconds(weather), 3)
    for runtime, target in (("python", 15), ("native", 100)):
        ours = median(lambda runtime=runtime: solver("tower-two-tank", weather=weather, runtime=runtime)["seconds"])
        yield faster(f"Tower year, stepping, {runtime}; SAM", ours, theirs, target)
    arguments = ("run", "tower-two-tank", "--weather", weather, "--no-report", "--out", folder, "--overwrite")
    yield faster("Tower year, whole command; SAM", median(lambda: command(*arguments)[0]), theirs, 4)
    counts = solver("tower-two-tank", weather=weather)
    yield "Tower year, sweeps in a step", f"{counts['iterations'] / counts['steps']:.2f}", "", "", ""
