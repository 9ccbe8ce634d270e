"""`pyfmu dpt`"""

from argparse import ArgumentParser, Namespace

import pyfmu
from pyfmu.cli import chopper_options, output


def configure(parser: ArgumentParser) -> None:
    chopper_options.configure(parser, many=False)


def run(arguments: Namespace) -> None:
    output.show_result(arguments, pyfmu.double_pulse(arguments.device, **chopper_options.keywords(arguments)))
