"""What a run imports. Start-up is half of the time that its user waits."""

import subprocess
import sys

import pytest

from heliofmu.scenarios.design.draft import Draft
from heliofmu.scenarios.design.rules import KEY_CLASSES
from heliofmu.scenarios.files import bundled_names
from heliofmu.scenarios.scenario import read_scenario
from heliofmu.support.plugins import plugin

LIST_MODULES = """
import sys
from heliofmu.cli import main
try:
    main(sys.argv[1:])
except SystemExit as end:
    assert not end.code
print(*sys.modules)
"""
HEAVY = {"numba", "pandas", "pint", "plotly", "pvlib", "rich", "scipy", "fmpy"}
UNUSED = {"heliofmu.inputs.series", "heliofmu.models.collector.dish", "heliofmu.report.run_report", "heliofmu.snapshot"}


def test_a_later_run_imports_nothing_that_it_has_no_use_for(tmp_path):
    run = ["run", "tower-two-tank", "--weather", "greensboro", "--no-report", "--overwrite", "--out", tmp_path]
    for _ in range(2):
        done = subprocess.run([sys.executable, "-c", LIST_MODULES, *run], capture_output=True, text=True, check=True)
    imported = set(done.stdout.split())
    assert "heliofmu.models.storage.two_tank" in imported
    assert not imported & (HEAVY | UNUSED)


@pytest.mark.parametrize("family", KEY_CLASSES)
def test_a_plant_that_design_rules_apply_to_has_their_key_class(family):
    rules, found = plugin("heliofmu.scenarios.design.rules", family, "family"), []
    for plant in map(read_scenario, bundled_names()):
        if rules.applies(Draft(plant.layers, plant.parts, plant.links, plant.weather, None)):
            found.append({base.__name__ for part in plant.parts.values() for base in part.model.__mro__})
    assert found
    assert all(KEY_CLASSES[family] in classes for classes in found)
