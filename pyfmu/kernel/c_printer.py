"""A CasADi function as plain C.

CasADi's own printer checks every pointer at every use and divides anew each time, which nearly doubles the run time.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import casadi

_TEMPLATES = {
    casadi.OP_ADD: "{0} + {1}",
    casadi.OP_SUB: "{0} - {1}",
    casadi.OP_MUL: "{0} * {1}",
    casadi.OP_DIV: "{0} / {1}",
    casadi.OP_NEG: "-{0}",
    casadi.OP_SQ: "{0} * {0}",
    casadi.OP_TWICE: "2 * {0}",
    casadi.OP_INV: "1 / {0}",
    casadi.OP_LT: "{0} < {1}",
    casadi.OP_LE: "{0} <= {1}",
    casadi.OP_EQ: "{0} == {1}",
    casadi.OP_NE: "{0} != {1}",
    casadi.OP_NOT: "!{0}",
    casadi.OP_AND: "{0} && {1}",
    casadi.OP_OR: "{0} || {1}",
    casadi.OP_IF_ELSE_ZERO: "{0} ? {1} : 0",
    casadi.OP_SIGN: "({0} > 0) - ({0} < 0)",
    casadi.OP_FMAX: "{0} < {1} ? {1} : {0}",
    casadi.OP_FMIN: "{0} > {1} ? {1} : {0}",
    casadi.OP_POW: "pow({0}, {1})",
    casadi.OP_CONSTPOW: "pow({0}, {1})",
} | {getattr(casadi, f"OP_{name.upper()}"): name + "({0})" for name in ("sqrt", "exp", "log", "sinh", "cosh", "fabs")}


def c_function(name: str, arguments: Sequence[Any], results: Sequence[Any]) -> tuple[str, str]:
    """The declaration and body of `void name(arguments…, results…)`, each a vector of doubles."""
    function = casadi.Function(name, arguments, [casadi.densify(result) for result in results], {"cse": True})
    steps: list[tuple[int, str, list[str]]] = []
    latest: dict[int, str] = {}  # CasADi reuses its registers; C gets one name for each value
    for k in range(function.n_instructions()):
        operation, sources, targets = (
            function.instruction_id(k),
            function.instruction_input(k),
            function.instruction_output(k),
        )
        if operation == casadi.OP_CONST:
            latest[targets[0]] = f"({function.instruction_constant(k)!r})".replace("inf", "HUGE_VAL")
        elif operation == casadi.OP_INPUT:
            latest[targets[0]] = f"a{sources[0]}[{sources[1]}]"
        elif operation == casadi.OP_OUTPUT:
            steps.append((operation, f"r{targets[0]}[{targets[1]}]", [latest[sources[0]]]))
        else:
            steps.append((operation, f"v{k}", [latest[source] for source in sources]))
            latest[targets[0]] = f"v{k}"

    divisions = Counter(operands[1] for operation, _, operands in steps if operation == casadi.OP_DIV)
    reciprocals: dict[str, str] = {}
    lines = []
    for operation, target, operands in steps:
        if operation == casadi.OP_OUTPUT:
            lines.append(f"{target} = {operands[0]};")
            continue
        if operation == casadi.OP_DIV and divisions[operands[1]] > 1:
            if operands[1] not in reciprocals:
                reciprocals[operands[1]] = f"{target}_"
                lines.append(f"const double {target}_ = 1 / {operands[1]};")
            operation, operands = casadi.OP_MUL, [operands[0], reciprocals[operands[1]]]
        lines.append(f"const double {target} = {_TEMPLATES[operation].format(*operands)};")
    pointers = [f"const double *a{k}" for k in range(len(arguments))] + [f"double *r{k}" for k in range(len(results))]
    return f"void {name}({', '.join(pointers)})", "\n".join(lines)
