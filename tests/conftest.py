import pytest

from kit.weather import REAL_FILES

pytest.register_assert_rewrite(
    "kit.air_supplies", "kit.bases", "kit.beds", "kit.by_hand", "kit.power_blocks", "kit.stores"
)


def pytest_sessionstart(session):
    """Compile once on every core, or each worker would compile the same models."""
    if getattr(session.config.option, "numprocesses", None) and not hasattr(session.config, "workerinput"):
        from heliofmu.fmus.build import compile_models
        from heliofmu.fmus.catalogue import bundled_models
        from heliofmu.fmus.compiled_calls import calls_recipe
        from heliofmu.orchestrator.loop import loop_recipe

        compile_models(bundled_models().values(), [loop_recipe(), calls_recipe()])


@pytest.fixture(scope="session")
def shared_weather():
    if not REAL_FILES.is_dir():
        pytest.skip("the folder of real weather files is absent")
    return REAL_FILES
