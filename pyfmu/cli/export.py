"""`pyfmu export`"""

from argparse import ArgumentParser, Namespace

from pyfmu.cli import options, output
from pyfmu.devices import load_device
from pyfmu.errors import InputError
from pyfmu.export import FORMATS, export_device


def configure(parser: ArgumentParser) -> None:
    options.add_device(parser)
    parser.add_argument("--format", type=str.lower, choices=list(FORMATS), required=True, help="what to write")
    options.add_out(parser, "folder for the files", required=True)
    options.add_order(parser)
    meaning = "for native-fmu and ssp, also compile for these: a list of linux, windows, macos (needs ziglang)"
    parser.add_argument("--platforms", type=_names, metavar="LIST", help=meaning)


def _names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",")]


def run(arguments: Namespace) -> None:
    device = load_device(arguments.device)
    given = options.given(arguments, ["order", "platforms"])
    if "platforms" not in given:
        files = export_device(device, arguments.format, arguments.out, **given)
    elif arguments.format in ("native-fmu", "ssp"):
        from pyfmu.export import native, ssp

        files = (ssp.export if arguments.format == "ssp" else native.export)(device, arguments.out, **given)
    else:
        raise InputError("--platforms goes only with --format native-fmu or ssp")
    if arguments.json:
        output.print_json({"files": [str(file) for file in files]})
    else:
        print(*files, sep="\n")
