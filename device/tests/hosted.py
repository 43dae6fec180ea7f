"""Tests the C library on this machine."""

import os
import re
import tempfile
from pathlib import Path

from tools import DEVICE, OUT, PRODUCE, ROOT, WARNINGS, call, fresh_folder, module_tests, produce, require, runs

LIBRARY = OUT / "release/libpcc.a"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def test_header() -> None:
    generated = call("cargo", "run", "--quiet", "--locked", "--target-dir", OUT, "-p", "pcc-header")
    remedy = "in device/, run `cargo run -p pcc-header > include/pcc.h`"
    require(generated == (DEVICE / "include/pcc.h").read_text(), f"pcc.h is out of date: {remedy}")
    call("c++", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only", "-xc++", "include/pcc.h")
    call("cc", "-std=c99", "-pedantic", "-Werror", "-fsyntax-only", "include/pcc.h")


def test_released_programs() -> None:
    """With the released header, this is also a test of the released struct layouts."""
    released, folder = DEVICE / "tests/released", fresh_folder("released")
    echo, status = produce(released / "echo.wp"), produce(released / "status.c")
    forged = produce(released / "echo.wp", remove="putc")
    for headers in (released / "include", DEVICE / "include"):
        call("cc", *WARNINGS, *SANITIZERS, f"-I{headers}", released / "interface.c", LIBRARY, "-o", folder / "test")
        call(folder / "test", echo.pin, echo.path, forged.path, status.pin, status.path)


def test_modules() -> None:
    program = fresh_folder("hosted") / "modules"
    call("cc", *WARNINGS, *SANITIZERS, "-Iinclude", *module_tests(), LIBRARY, "-o", program)
    call(program)


def test_corpus_modules() -> None:
    sources = sorted((ROOT / "corpus/modules").glob("*/module.c"))
    require(sources, "the corpus has no module")
    for source in sources:
        folder = fresh_folder(f"corpus-{source.parent.name}")
        flags = ["--interface", source.with_name("board.h"), "--glue", folder / "glue.c"]
        bundle = produce(source, *flags, "--require", "safe", "--require", "bounded", to=folder / "module.pcc")
        parts = [source.parents[1] / "driver.c", source.with_name("firmware.c"), folder / "glue.c"]
        call("cc", *SANITIZERS, "-Iinclude", f"-I{source.parent}", *parts, LIBRARY, "-o", folder / "firmware")
        shown = call(folder / "firmware", bundle.path, bundle.pin)
        require(shown == runs(source)[0]["source"]["stdout"], f"{source} shows:\n{shown}")


def test_manual() -> None:
    """Outside the checkout, writes each block of the manual that has a file name, and runs each that is `tested`."""
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("modules.md", "device.md"))
    blocks = re.findall(r"^```\w+ (\S+)\n(.*?)^```$", manual, re.MULTILINE | re.DOTALL)
    require(sum(name == "tested" for name, _ in blocks) >= 3, "the manual's examples were not found")
    env = {**os.environ, "PATH": f"{PRODUCE.parent}:{os.environ['PATH']}", "PCC": str(ROOT)}
    with tempfile.TemporaryDirectory() as folder:
        shown = ""
        for name, text in blocks:
            if name == "tested":
                shown = call("bash", "-euc", text, env=env, cwd=Path(folder))
            elif name == "output":
                require(shown.endswith(text), f"the manual shows:\n{text}and its commands give:\n{shown}")
            else:
                Path(folder, name).write_text(text)


def test() -> None:
    call("cargo", "build", "--quiet", "--locked", "--release")
    for part in (test_header, test_released_programs, test_modules, test_corpus_modules, test_manual):
        part()
    print("The C interface, the glue, the packages and the manual's examples pass their tests on this machine.")
