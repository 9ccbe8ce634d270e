"""`pyfmu extract`"""

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import pyfmu
from pyfmu.cli import options, output
from pyfmu.errors import SimulationError
from pyfmu.readers.bench_file import read_bench
from pyfmu.report import extraction_tables as tables


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("bench", metavar="BENCH.toml", help="the file that lists the captures and curves")
    parser.add_argument("-o", "--output", metavar="FILE.toml", required=True, help="the device file to write")
    options.add_out(parser)


def run(arguments: Namespace) -> None:
    bench = read_bench(Path(os.path.expanduser(arguments.bench)))
    target = options.checked_target(arguments.output, arguments.out, bench.files)
    with output.progress("steps") as progress:
        found = pyfmu.extract(bench, progress=progress)
    files = [pyfmu.save_device(found.device, target)]
    if arguments.out is not None:
        files += pyfmu.write_report(found, arguments.out, inputs=[target])
        output.logger.info("Report: %s", files[-1])
    if arguments.json:
        output.print_json(_content(found) | {"files": [str(file) for file in files]})
    else:
        print(f"{found.device.name}, written to {target}\n{tables.VERDICTS[found.quality]}")
        for table in (tables.parameters(found), *tables.errors(found)):
            print()
            output.print_table(table, indent="  ")
        for line in found.ambiguities + ([tables.junction(found.junction)] if found.junction else []):
            print(f"\n{line}")
    if found.quality == "bad":
        raise SimulationError(f"the fit is bad: {found.notes[0]}. {target} was written, but is not to be relied on")


def _content(found: "pyfmu.Extraction") -> dict[str, Any]:
    law = found.junction
    return {
        "device": found.device.name,
        "quality": found.quality,
        "parameters": found.parameters,
        "uncertainty": found.uncertainty,
        "ambiguities": found.ambiguities,
        "notes": found.notes,
        "errors": found.errors,
        "unseen_errors": found.unseen_errors,
        "validity": found.validity,
        "skew_s": found.skew,
        "junction": law
        and {
            "zero_bias_F": law.zero_bias,
            "potential_V": law.potential,
            "grading": law.grading,
            "parallel_F": law.parallel,
        },
    }
