"""`python -m qcmine` is the `qcmine` command."""

from qcmine.cli.main import run

if __name__ == "__main__":
    run()
