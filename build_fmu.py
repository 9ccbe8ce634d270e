"""Build the FMUs of a device: switch, diode, wiring and heat paths."""

import argparse
import logging
import sys

from pyfmu.errors import InputError, PyfmuError
from pyfmu.export import export_device


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", metavar="DIR", default="build/fmu", help="where they go (default: %(default)s)")
    parser.add_argument("--device", default="SKM400GA173D", help="a bundled name or a file (default: %(default)s)")
    options = parser.parse_args()
    logging.basicConfig(format="%(message)s")
    logging.getLogger("pyfmu").setLevel(logging.INFO)
    try:
        print(*export_device(options.device, "fmu", options.out), sep="\n")
    except PyfmuError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
