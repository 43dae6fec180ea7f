"""Builds firmware for the emulated Cortex-M4, and boots it."""

import functools
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from tools import DEVICE, OUT, WARNINGS, WORK, Bundle, call, require

TARGET = "thumbv7em-none-eabi"
AMPLE_RAM = 4 << 20

# These match firmware/link.ld.
PIN_ADDRESS = 0x000FF000
KEY_ADDRESS = 0x000FF020
UPDATE_ADDRESS = 0x00100000


def cross_environment() -> dict[str, str]:
    """The environment, with the tools from `unpack-tools` first if there are any."""
    env = dict(os.environ)
    usr = OUT / "tools/usr"
    if usr.exists():
        env["PATH"] = f"{usr / 'bin'}:{env['PATH']}"
        env["LD_LIBRARY_PATH"] = ":".join(
            map(str, [usr / "lib", *usr.glob("lib/*-linux-gnu"), *usr.parent.glob("lib/*-linux-gnu")])
        )
    return env


CROSS = cross_environment()


@functools.cache
def library(has_maths: bool) -> Path:
    build = ["cargo", "rustc", "--quiet", "--locked", "--release", "--crate-type", "staticlib", "--target", TARGET]
    build += ["--target-dir", str(OUT / "cross"), *([] if has_maths else ["--no-default-features"])]
    if Path(call("rustc", "--print", "target-libdir", "--target", TARGET).strip()).exists():
        call(*build)
    else:
        sources = Path(call("rustc", "--print", "sysroot", env=CROSS).strip()) / "lib/rustlib/src"
        require(sources.exists(), f"run `rustup target add {TARGET}`, or on Debian 12 device/unpack-tools")
        rustc = str(shutil.which("rustc", path=CROSS["PATH"]))
        call(*build, "-Zbuild-std=core,alloc", env={**CROSS, "RUSTC": rustc, "RUSTC_BOOTSTRAP": "1"})
    WORK.mkdir(parents=True, exist_ok=True)
    kept = WORK / f"libpcc-{'with' if has_maths else 'without'}-maths.a"
    return Path(shutil.copy(OUT / "cross" / TARGET / "release/libpcc.a", kept))


@dataclass
class Firmware:
    path: Path
    flash: int
    static_ram: int

    def emulator(self, flash: dict[int, bytes], *flags: str) -> list[str]:
        """The command, to be run in WORK, that boots with these bytes in flash. The emulator has no network."""
        command = ["qemu-system-arm", "-M", "mps2-an386", "-nic", "none", "-display", "none", "-monitor", "none"]
        command += ["-semihosting-config", "enable=on,target=native", "-kernel", self.path.name, *flags]
        for address, contents in flash.items():
            (WORK / f"{address:x}.bin").write_bytes(contents)
            command += ["-device", f"loader,file={address:x}.bin,addr={address:#x},force-raw=on"]
        return command

    def boot(
        self, bundle: Bundle | None = None, stdin: str = "", pin: str | None = None, counts: bool = False
    ) -> subprocess.CompletedProcess[str]:
        """Runs until it powers off. With `counts`, each instruction takes a nanosecond on the board's clock."""
        flash = {}
        if bundle:
            contents = bundle.path.read_bytes()
            flash[PIN_ADDRESS] = bytes.fromhex((pin or bundle.pin).removeprefix("sha256:"))
            flash[UPDATE_ADDRESS] = len(contents).to_bytes(4, "little") + contents
        command = self.emulator(flash, "-serial", "none", *(["-icount", "shift=0"] if counts else []))
        done = subprocess.run(
            command, env=CROSS, cwd=WORK, input=stdin, capture_output=True, text=True, errors="replace", timeout=900
        )
        # QEMU warns that the board's Ethernet chip is connected to nothing.
        done.stderr = "".join(line for line in done.stderr.splitlines(True) if "has no peer" not in line)
        return done


def link(name: str, *arguments: object, ram: int = AMPLE_RAM, has_maths: bool = False) -> Firmware:
    """Links the board's own code with the sources among the compiler's arguments."""
    archive, path = library(has_maths), WORK / f"{name}.elf"
    flags = ["-mcpu=cortex-m4", "-mthumb", "-Os", "-ffunction-sections", "-fdata-sections", "-ffreestanding"]
    layout = ["-nostdlib", "-Tfirmware/link.ld", f"-Wl,--gc-sections,-z,noexecstack,--defsym=ram_bytes={ram}"]
    own = [f"-I{DEVICE / 'include'}", f"-I{DEVICE / 'firmware'}", "firmware/board.c"]
    call("arm-none-eabi-gcc", *WARNINGS, *flags, *layout, *arguments, *own, archive, "-o", path, env=CROSS)
    rows = [row.split() for row in call("arm-none-eabi-size", "-A", path, env=CROSS).splitlines()]
    size = {row[0]: int(row[1]) for row in rows if len(row) == 3 and row[1].isdigit()}
    data = size.get(".data", 0)
    return Firmware(path, size[".text"] + data, data + size[".bss"])
