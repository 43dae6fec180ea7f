"""Tests whole programs and the module interface on the emulated device."""

import subprocess

from board import CROSS, link
from tools import DEVICE, ROOT, corpus, fresh_folder, module_tests, produce, require, runs

REJECTED, LIMIT, FAILED = 1, 3, 5


def test_example() -> None:
    """It is built with the released header."""
    source, readings = ROOT / "corpus/devices/sensor.c", "250 290 320 350 340 270 240 230\n"
    example = ["-Itests/released/include", "firmware/example.c"]
    firmware, cramped = link("example", *example, ram=128 * 1024), link("cramped", *example, ram=14 * 1024)
    bundle, forged, waves = produce(source), produce(source, remove='"alarm %s'), produce(DEVICE / "tests/waves.c")
    for done, status, log, output in (
        (firmware.boot(bundle, readings), 0, "accepted", "alarm on at 302\nalarm off at 270\n8 readings\n"),
        (firmware.boot(forged, readings), REJECTED, "not accepted", ""),
        (firmware.boot(bundle, readings, pin="00" * 32), REJECTED, "[pin-mismatch]", ""),
        (cramped.boot(bundle, readings), LIMIT, "[memory-limit]", ""),
        (firmware.boot(waves, "1"), REJECTED, "[missing-feature]", ""),
        (link("maths", *example, has_maths=True).boot(waves, "1"), 0, "accepted", "841\n"),
    ):
        same = (done.returncode, done.stdout) == (status, output) and log in done.stderr
        require(same, f"the example should give {status} and `{log}`: {done.returncode}\n{done.stderr}{done.stdout}")


def test_corpus() -> int:
    """The firmware has no inputs and no clock, so this takes the runs that need neither and that end."""
    firmware, count = link("corpus", "firmware/example.c", has_maths=True), 0
    for bundle in corpus():
        for run in runs(bundle.source) if "<time.h>" not in bundle.source.read_text() else []:
            expected = run.get("corrected", run["source"])
            if not run["args"] and not run.get("argv") and expected["status"] == "ok" and "stdout" in expected:
                done = firmware.boot(bundle, run["stdin"])
                same = done.stdout == expected["stdout"] and done.returncode == (FAILED if expected.get("exit") else 0)
                require(same, f"{bundle.source} runs differently on the device:\n{done.stdout}{done.stderr}")
                count += 1
    require(count > 0, "the corpus has no run for the device")
    return count


def test_modules() -> None:
    done = link("modules", *module_tests(), ram=128 * 1024).boot()
    require(done.returncode == 0, f"the module tests fail on the device: {done.returncode} {done.stderr}")


def test_layout_assertions() -> None:
    """Each member has another size or place in 32-bit firmware, where enums are short."""
    folder = fresh_folder("layouts")
    for member in ("long wide", "size_t count", "enum { A } kind", "struct { uintptr_t at; } inner[2]"):
        prototype = "void fill(struct shared *shared)"
        includes = "#include <stddef.h>\n#include <stdint.h>\n"
        (folder / "board.h").write_text(f"{includes}struct shared {{ {member}; double last; }};\n{prototype};\n")
        (folder / "module.c").write_text(f'#include "board.h"\n{prototype} {{ shared->last = 1; }}\n')
        produce(folder / "module.c", "--interface", folder / "board.h", "--glue", folder / "glue.c", to=folder / "m.pcc")
        command = ["arm-none-eabi-gcc", "-ffreestanding", "-fsyntax-only", f"-I{DEVICE / 'include'}", "glue.c"]
        done = subprocess.run(command, env=CROSS, cwd=folder, capture_output=True, text=True)
        require(done.returncode != 0 and "static assertion failed" in done.stderr, f"the glue lets `{member}` pass")


def test() -> None:
    test_example()
    test_modules()
    test_layout_assertions()
    print(f"The example, the module tests and {test_corpus()} runs of corpus programs pass on the emulated device.")
