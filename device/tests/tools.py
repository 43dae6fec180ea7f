"""Commands, bundles, and the sources of the module tests."""

import functools
import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DEVICE = Path(__file__).resolve().parents[1]
ROOT = DEVICE.parent
OUT = DEVICE / "target"
WORK = OUT / "work"
# PCC_COMMANDS names a folder with the commands, which are then not built.
PRODUCE = Path(os.environ.get("PCC_COMMANDS", ROOT / "target/debug")).resolve() / "pcc-produce"
WARNINGS = ["-std=c11", "-Wall", "-Wextra", "-Wconversion", "-Wcast-qual", "-Werror"]


def require(holds: object, message: str) -> None:
    if not holds:
        sys.exit(f"device/run: {message}")


def call(*command: object, env: dict[str, str] | None = None, cwd: Path = DEVICE) -> str:
    """Runs a command that must succeed, and gives its output."""
    words = [str(word) for word in command]
    require(shutil.which(words[0], path=(env or os.environ)["PATH"]), f"{words[0]} is missing: see docs/device.md")
    done = subprocess.run(words, env=env, cwd=cwd, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    require(done.returncode == 0, f"status {done.returncode} from: {' '.join(words)}\n{done.stdout}")
    return done.stdout


def fresh_folder(name: str) -> Path:
    folder = WORK / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def edited(source: Path, folder: Path, *changes: tuple[str, str]) -> Path:
    """A copy of the source in the folder, with each first text replaced by the second."""
    text = source.read_text()
    for old, new in changes:
        require(old in text, f"{source} no longer has `{old}`")
        text = text.replace(old, new)
    (folder / source.name).write_text(text)
    return folder / source.name


@dataclass
class Bundle:
    source: Path
    path: Path
    pin: str
    statements: int


def produce(source: Path, *flags: object, to: Path | None = None, remove: str | None = None) -> Bundle:
    """The source's bundle, or a forgery without the first line that holds `remove`."""
    path = to or WORK / "bundles" / f"{source.parent.name}-{source.name}{'-forged' if remove else ''}.pcc"
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = enumerate(source.read_text().splitlines(), 1)
    forgery = ["forge", "--remove", next(number for number, line in lines if remove in line)] if remove else []
    paper = ["--paper"] if source.parent.name == "paper" else []
    report = json.loads(call(PRODUCE, *forgery, source, *paper, *flags, "-o", path, "--json"))
    return Bundle(source, path, report["pin"], report.get("statements", 0))


def runs(source: Path) -> list[dict[str, Any]]:
    return json.loads(source.with_suffix(".json").read_text())


@functools.cache
def corpus() -> list[Bundle]:
    """The whole programs that have expected results."""
    sources = sorted(path for path in (ROOT / "corpus").rglob("*") if path.suffix in (".wp", ".c"))
    sources = [path for path in sources if path.with_suffix(".json").exists() and path.name != "module.c"]
    return [produce(source) for source in sources if "// may refuse" not in source.read_text()]


@functools.cache
def module_tests() -> list[object]:
    """A C compiler's arguments for the tests in modules/, with the glue, and with the bundles as arrays."""
    source, header = DEVICE / "tests/modules/unruly.c", DEVICE / "tests/modules/unruly.h"
    glue, arrays = fresh_folder("modules") / "glue.c", '#include "pcc.h"\n'
    variants = {
        "unruly": ([], []),
        "modest": ([("combine(small - 1,", "0 * (small - 1,")], []),
        "demanding": ([("return ++calls;", "never_linked(); return 0;")], []),
        "reordered": ([], [("int16_t x, y;", "int16_t y, x;")]),
    }
    for name, (in_source, in_header) in variants.items():
        folder = fresh_folder(f"modules/{name}")
        flags = ["--interface", edited(header, folder, *in_header), *(["--glue", glue] if name == "unruly" else [])]
        bundle = produce(edited(source, folder, *in_source), *flags, to=folder / "unruly.pcc")
        pin = bytes.fromhex(bundle.pin.removeprefix("sha256:"))
        arrays += f"static const uint8_t {name}_bundle[] = {{{','.join(map(str, bundle.path.read_bytes()))}}};\n"
        arrays += f"static const pcc_pin {name}_pin = {{{{{','.join(map(str, pin))}}}}};\n"
    glue.with_name("bundles.h").write_text(arrays)
    return [f"-I{glue.parent}", f"-I{source.parent}", glue, source.with_name("firmware.c"), source.with_name("main.c")]
