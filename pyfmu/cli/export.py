"""`pyfmu export`"""

from argparse import ArgumentParser, Namespace

from pyfmu.cli import options, output
from pyfmu.devices import load_device
from pyfmu.export import FORMATS, export_device


def configure(parser: ArgumentParser) -> None:
    options.add_device(parser)
    parser.add_argument("--format", type=str.lower, choices=list(FORMATS), required=True, help="what to write")
    options.add_out(parser, "folder for the files", required=True)
    options.add_order(parser)


def run(arguments: Namespace) -> None:
    device = load_device(arguments.device)
    files = export_device(device, arguments.format, arguments.out, **options.given(arguments, ["order"]))
    if arguments.json:
        output.print_json({"files": [str(file) for file in files]})
    else:
        print(*files, sep="\n")
