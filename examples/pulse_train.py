"""A pulse train in which the junction warms and the losses grow. Usage: python pulse_train.py [OUT]"""

import sys
from pathlib import Path

import pyfmu

result = pyfmu.pulse_train("SKM400GA173D", vdc=900, current=300, frequency=5e3, pulses=100, temp=40, rg=4)

print("time/ms  Tj/°C  Eon/mJ  Eoff/mJ")
for pulse in result.events[::11]:
    time, hottest, e_on, e_off = (pulse[key] for key in ("time_s", "t_j_switch_max_C", "e_on_J", "e_off_J"))
    print(f"{time * 1e3:7.1f} {hottest:6.1f} {e_on * 1e3:7.2f} {e_off * 1e3:8.2f}")
print(*pyfmu.write_report(result, Path(sys.argv[1] if sys.argv[1:] else "out/pulse_train")), sep="\n")
