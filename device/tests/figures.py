"""Measures flash and RAM on the emulated device, and holds them to their gates."""

from dataclasses import dataclass

import controller
from board import Firmware, link
from tools import DEVICE, Bundle, corpus, produce, require

KB = 1024
CHECKER_FLASH = 56 * KB
INTERPRETER_FLASH = 48 * KB
SIGNATURES_FLASH = 20 * KB
TABLE_RAM = 2 * KB
CHECKING_RAM = 32 * KB
MAX_STATEMENTS = 2000
INSTRUCTIONS_PER_COUNT = 40


@dataclass
class Use:
    heap: int
    stack: int
    instructions: int


def made_of(function: str, *flags: object, searches: bool = True, has_maths: bool = False) -> Firmware:
    flags = ("tests/measure.c", f"-DWHAT={function}", f"-DSEARCH={int(searches)}", *flags)
    return link(f"{function}{'-maths' if has_maths else ''}", *flags, has_maths=has_maths)


def use(firmware: Firmware, bundle: Bundle | None, counts: bool = False) -> tuple[Use, str]:
    """What the firmware needed, and its output."""
    done = firmware.boot(bundle, counts=counts)
    require(done.returncode == 0, f"{firmware.path.name} gives {done.returncode} for {bundle}: {done.stderr}")
    heap, stack, timer_counts = map(int, done.stderr.split())
    return Use(heap, stack, timer_counts * INSTRUCTIONS_PER_COUNT), done.stdout


def measure_flash() -> list[str]:
    with_glue = ["-DWITH_GLUE", controller.glue()]
    checker, modules = made_of("verify").flash, made_of("load_and_call", *with_glue).flash
    rows = [
        ("the checker, with start-up code and the allocator", checker, CHECKER_FLASH),
        ("+ the interpreter, for whole programs", made_of("run").flash - checker, INTERPRETER_FLASH),
        ("+ the interpreter, for modules, with glue", modules - checker, INTERPRETER_FLASH),
        ("+ the maths library", made_of("load_and_call", *with_glue, has_maths=True).flash - modules, None),
        ("+ signatures", made_of("verify_signatures_too").flash - checker, SIGNATURES_FLASH),
        ("controller.c: modules, signatures and slots", controller.firmware().flash, None),
        ("example.c: whole programs, maths, messages", link("corpus", "firmware/example.c", has_maths=True).flash, None),
    ]
    print(f"\n{'Flash':54}{'bytes':>9}{'gate':>9}")
    for what, size, gate in rows:
        print(f"    {what:50}{size:9,}{f'{gate:,}' if gate else '':>9}")
    return [f"flash for {what}" for what, size, gate in rows if gate and size > gate]


def measure_ram() -> list[str]:
    firmware = made_of("load", has_maths=True)
    uses = [(use(firmware, bundle)[0], bundle) for bundle in corpus()]
    rows = sorted(((it.heap + it.stack + firmware.static_ram, it, bundle) for it, bundle in uses), key=lambda r: -r[0])
    print(f"\n{'RAM to check and load':32}{'statements':>12}{'bundle':>9}{'heap':>9}{'stack':>9}{'RAM':>9}")
    for ram, it, bundle in rows[:12]:
        sizes = f"{bundle.statements:12,}{bundle.path.stat().st_size:9,}{it.heap:9,}{it.stack:9,}{ram:9,}"
        print(f"    {bundle.source.name:28}{sizes}")
    missed = [it.source.name for ram, _, it in rows if ram > CHECKING_RAM and it.statements <= MAX_STATEMENTS]

    table, _ = use(made_of("run"), produce(DEVICE / "tests/table.c"))
    print(f"A program with a table of 100 KB is checked and run in a heap of {table.heap:,} bytes.")
    thermostat = produce(controller.SOURCE, "--interface", controller.HEADER)
    module, _ = use(made_of("load_and_call", "-DWITH_GLUE", controller.glue()), thermostat, counts=True)
    print(f"The controller's module, of {thermostat.path.stat().st_size:,} bytes, needs {module}.")
    return [f"RAM for {name}" for name in missed + ["table.c"] * (table.heap >= TABLE_RAM)]


def measure() -> None:
    missed = measure_flash() + measure_ram()
    require(not missed, f"beyond its gate: {'; '.join(missed)}")
