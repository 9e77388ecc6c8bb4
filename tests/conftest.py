from pathlib import Path

import pytest


def pytest_sessionstart(session):
    """Compile once on every core, or each worker would compile the same models."""
    if getattr(session.config.option, "numprocesses", None) and not hasattr(session.config, "workerinput"):
        from heliofmu.fmus.build import compile_models
        from heliofmu.fmus.catalogue import bundled_models
        from heliofmu.orchestrator.loop import loop_recipe

        compile_models(bundled_models().values(), [loop_recipe()])


@pytest.fixture(scope="session")
def shared_weather():
    """A folder of real weather files beside the repository. They are not ours to ship."""
    folder = Path(__file__).parents[2] / "shared" / "weather"
    if not folder.is_dir():
        pytest.skip("the folder of real weather files is absent")
    return folder
