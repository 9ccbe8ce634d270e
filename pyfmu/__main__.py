"""`python -m pyfmu` is the `pyfmu` command."""

from pyfmu.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
