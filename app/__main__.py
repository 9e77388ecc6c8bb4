"""`python -m heliofmu` is the `heliofmu` command."""

from heliofmu.cli import main

if __name__ == "__main__":
    main()
