"""`pyfmu max-current`"""

from argparse import ArgumentParser, Namespace

import pyfmu
from pyfmu.cli import capability_options, options, output
from pyfmu.report import capability_text as text


def configure(parser: ArgumentParser) -> None:
    options.add_device(parser)
    capability_options.configure(parser, with_load=False)


def run(arguments: Namespace) -> None:
    with output.progress("nodes") as progress:
        found = pyfmu.max_current(arguments.device, progress=progress, **capability_options.keywords(arguments))
    files = output.write_out(arguments, found)
    if arguments.json:
        about = {"device": found.device.name, "topology": found.converter.topology}
        output.print_json({**about, **found.conditions, "points": found.points, **files})
        return
    print(f"{found.device.name}: most current\n{text.summary(found)}\n")
    output.print_table(text.currents(found), indent="  ")
