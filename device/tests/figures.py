"""Measures flash and RAM on the emulated device, and holds them to their gates."""

from dataclasses import dataclass

import controller
from board import Firmware, link
from tools import DEVICE, WORK, Bundle, corpus, produce, require

KB = 1024
# The first two and LOADING_RAM lie just above today's figures, to catch growth. docs/device.md has the aims.
CHECKER_FLASH = 104 * KB
INTERPRETER_FLASH = 68 * KB
SIGNATURES_FLASH = 20 * KB
TABLE_RAM = 2 * KB
LOADING_RAM = 120 * KB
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
    checker, loader = made_of("verify"), made_of("load", has_maths=True)
    rows = sorted(((use(loader, bundle)[0], bundle) for bundle in corpus()), key=lambda row: -row[0].heap)
    print(f"\n{'RAM':32}{'statements':>12}{'bundle':>9}{'--correct':>11}{'check':>9}{'load':>9}{'stack':>9}")
    for loading, bundle in rows[:12]:
        without_ranges = produce(bundle.source, "--correct", to=WORK / "corrected.pcc")
        corrected, checking = (use(checker, it)[0].heap for it in (without_ranges, bundle))
        sizes = f"{bundle.statements:12,}{bundle.path.stat().st_size:9,}"
        print(f"    {bundle.source.name:28}{sizes}{corrected:11,}{checking:9,}{loading.heap:9,}{loading.stack:9,}")
    missed = [bundle.source.name for it, bundle in rows if it.heap + it.stack + loader.static_ram > LOADING_RAM]

    runner, source = made_of("run"), DEVICE / "tests/table.c"
    large, small = (use(runner, produce(source, f"-DBYTES={size}"))[0].heap for size in (100 * KB, 4))
    print(f"A program is checked and run in a heap of {large:,} bytes with a table of 100 KB, {small:,} with 4 bytes.")
    thermostat = produce(controller.SOURCE, "--interface", controller.HEADER)
    module, _ = use(made_of("load_and_call", "-DWITH_GLUE", controller.glue()), thermostat, counts=True)
    print(f"The controller's module, of {thermostat.path.stat().st_size:,} bytes, needs {module}.")
    return [f"RAM for {name}" for name in missed + [source.name] * (large - small >= TABLE_RAM)]


def measure() -> None:
    missed = measure_flash() + measure_ram()
    require(not missed, f"beyond its gate: {'; '.join(missed)}")
