"""`pyfmu fit`"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

import pyfmu
from pyfmu.cli import options, output
from pyfmu.errors import SimulationError
from pyfmu.readers.datasheet_file import read_datasheet
from pyfmu.report import fit_tables


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("datasheet", metavar="DATASHEET", help="a TOML datasheet, or a transistordatabase JSON file")
    parser.add_argument("-o", "--output", metavar="FILE.toml", required=True, help="the device file to write")
    meaning = "withhold curves and score them as unseen: a temperature, a kind of curve, rg, capacitance or e_on@125"
    parser.add_argument("--hold-out", action="append", default=[], metavar="RULE", help=f"{meaning}; may be a list")
    options.add_out(parser)
    parser.add_argument("--jobs", type=int, default=-1, metavar="N", help="cores to use (default all)")


def run(arguments: Namespace) -> None:
    source = Path(os.path.expanduser(arguments.datasheet))
    target = options.checked_target(arguments.output, arguments.out, read_datasheet(source).files)
    rules = [rule.strip() for rules in arguments.hold_out for rule in rules.split(",") if rule.strip()]
    with output.progress("rounds") as progress:
        fit = pyfmu.fit_datasheet(source, hold_out=rules, progress=progress, jobs=arguments.jobs)
    files = [pyfmu.save_device(fit.device, target)]
    if arguments.out is not None:
        files += pyfmu.write_report(fit, arguments.out, inputs=[target])
        output.logger.info("Report: %s", files[-1])
    if arguments.json:
        output.print_json(
            {
                "device": fit.device.name,
                "quality": fit.quality,
                "errors": fit.errors,
                "unseen_errors": fit.unseen_errors,
                "loss_table_errors": fit.loss_table_errors,
                "notes": fit.notes,
                "parameters": {name: estimate._asdict() for name, estimate in fit.parameters.items()},
                "files": [str(file) for file in files],
            }
        )
    else:
        print(f"{fit.device.name}, written to {target}\n{fit_tables.VERDICTS[fit.quality]}")
        for table in (fit_tables.fitted_errors(fit), fit_tables.unseen_errors(fit)):
            if len(table) > 1:
                print()
                output.print_table(table, indent="  ")
    if fit.quality == "bad":
        raise SimulationError(f"the fit is bad: {fit.notes[0]}. {target} was written, but is not to be relied on")
