"""Runs a WASI module once in wasmtime, and reports its times as `pcc-run --timings` does."""

import sys
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

import wasmtime


def main(path: str) -> int:
    engine = wasmtime.Engine()
    wasm = Path(path).read_bytes()
    start = perf_counter()
    module = wasmtime.Module(engine, wasm)
    loaded = perf_counter() - start

    streams = wasmtime.WasiConfig()
    streams.inherit_stdin()
    streams.inherit_stdout()
    store = wasmtime.Store(engine)
    store.set_wasi(streams)
    linker = wasmtime.Linker(engine)
    linker.define_wasi()
    entry = linker.instantiate(store, module).exports(store)["_start"]
    status = 0
    start = perf_counter()
    try:
        entry(store)
    except wasmtime.ExitTrap as ending:
        status = ending.code
    print(f"loaded in {loaded:.9f} s, ran in {perf_counter() - start:.9f} s", file=sys.stderr)
    return status


if __name__ == "__main__":
    if sys.argv[1] == "--version":
        print("wasmtime", version("wasmtime"))
    else:
        sys.exit(main(sys.argv[1]))
