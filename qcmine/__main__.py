"""`python -m qcmine` is the `qcmine` command."""

from qcmine.cli.main import main

if __name__ == "__main__":
    main()
