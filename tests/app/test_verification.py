"""Every published table, and the page of the manual that shows it."""

from pathlib import Path

import pytest

from heliofmu import verification
from kit import manual


@pytest.mark.parametrize("plant", verification.plant_names())
def test_every_row_is_within_its_tolerance_and_the_manual_shows_it(plant):
    folder = Path(__file__).parents[3] / "shared" / "weather"
    result = verification.verify(plant, folder if folder.is_dir() else None)
    assert [row.cells() for row in result.rows if row.status == "fail"] == []
    assert manual.stale_rows(plant, result) == [], "Run: make docs"


def test_rows_that_need_a_weather_file_say_that_they_were_skipped():
    from heliofmu.verification.plants import molten_salt

    rows = list(molten_salt._years(None))
    assert {row.status for row in rows} == {"skipped"}
    assert all("--weather" in row.note for row in rows)
