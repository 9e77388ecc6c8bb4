"""The command line, run in this process."""

import pytest

from heliofmu.cli import main


def heliofmu(capfd, *arguments):
    """The exit status, standard output and standard error."""
    with pytest.raises(SystemExit) as exit:
        main([str(argument) for argument in arguments])
    return exit.value.code, *capfd.readouterr()
