"""One module for each plant. It has a `TITLE`, a tuple of sentences `NOT_REPRODUCIBLE`, and

    def rows(weather: Path | None) -> Iterator[Row]

where `weather` is the user's folder of weather files, if they gave one.
"""
