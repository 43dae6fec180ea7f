#!/usr/bin/env python3
"""Fills in the expected results of each C program here: record.py [PROGRAM.c...]

A program's .json gives the input of each run. The results are those of gcc, with its sanitizers watching for
undefined behaviour.
"""
import json
import subprocess
import sys
import tempfile
from pathlib import Path

FLAGS = ["-std=gnu11", "-O1", "-Wall", "-Werror", "-ffp-contract=off", "-fsanitize=address,undefined,float-cast-overflow"]


def record(source: Path, executable: Path) -> None:
    subprocess.run(["gcc", *FLAGS, source, "-o", executable, "-lm"], check=True)
    path = source.with_suffix(".json")
    runs = json.loads(path.read_text())
    for run in runs:
        # Firmware does not free its memory before it stops.
        environment = {"ASAN_OPTIONS": "detect_leaks=0"}
        done = subprocess.run([executable], input=run["stdin"], capture_output=True, text=True, env=environment)
        if done.stderr or done.returncode < 0:
            sys.exit(f"{source.name} failed with status {done.returncode}:\n{done.stderr}")
        run["source"] = {"status": "ok", "stdout": done.stdout, "exit": done.returncode}
    path.write_text("[\n" + ",\n".join(f"  {json.dumps(run)}" for run in runs) + "\n]\n")


def main() -> None:
    sources = [Path(name) for name in sys.argv[1:]] or sorted(Path(__file__).parent.glob("*.c"))
    with tempfile.TemporaryDirectory() as scratch:
        for source in sources:
            record(source, Path(scratch) / source.stem)


if __name__ == "__main__":
    main()
