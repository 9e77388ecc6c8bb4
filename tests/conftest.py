from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_weather():
    """A folder of real weather files beside the repository. They are not ours to ship."""
    folder = Path(__file__).parents[2] / "shared" / "weather"
    if not folder.is_dir():
        pytest.skip("the folder of real weather files is absent")
    return folder
