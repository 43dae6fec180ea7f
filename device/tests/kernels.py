"""Counts the interpreter's instructions on the emulated Cortex-M4, beside the same C compiled for that core."""

import re
import statistics

from board import link
from figures import INSTRUCTIONS_PER_COUNT, made_of, use
from tools import ROOT, fresh_folder, produce, require

# The kernels are sized for a desktop.
SHARE_OF_ROUNDS = 200


def measure() -> None:
    headers = fresh_folder("empty-headers")
    for name in ("stdio.h", "stdlib.h", "string.h"):
        (headers / name).touch()
    interpreter, ratios = made_of("run_on_console", searches=False), []
    print(f"\n{'Instructions':24}{'rounds':>8}{'gcc -O2':>14}{'interpreter':>14}{'ratio':>8}")
    for source in sorted((ROOT / "bench/kernels").glob("*.c")):
        rounds = max(1, int(re.findall(r"#define ROUNDS (\d+)", source.read_text())[0]) // SHARE_OF_ROUNDS)
        flags = ["-O2", "-w", f"-I{headers}", f'-DKERNEL="{source}"', f"-DROUNDS={rounds}"]
        compiled = link("kernel", *flags, "tests/kernel.c", "-lgcc").boot(counts=True)
        require(compiled.returncode == 0, f"{source.name} fails as firmware: {compiled.stderr}")
        counts, printed = map(int, compiled.stderr.split())
        interpreted, output = use(interpreter, produce(source, f"-DROUNDS={rounds}"), counts=True)
        require(int(output) % 2**32 == printed, f"{source.name} prints {output.strip()}, and compiled {printed}")
        native = counts * INSTRUCTIONS_PER_COUNT
        ratios.append(interpreted.instructions / native)
        print(f"    {source.stem:20}{rounds:8}{native:14,}{interpreted.instructions:14,}{ratios[-1]:8.1f}")
    print(f"    {'geometric mean':56}{statistics.geometric_mean(ratios):8.1f}")
