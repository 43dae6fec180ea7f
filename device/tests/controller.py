"""Runs the example controller in the emulator, and updates it over its UART."""

import base64
import functools
import subprocess
import threading
import time
from pathlib import Path

from board import CROSS, KEY_ADDRESS, Firmware, link
from tools import DEVICE, PRODUCE, WORK, call, edited, fresh_folder, produce, require

SOURCE, HEADER = DEVICE / "firmware/thermostat.c", DEVICE / "firmware/thermostat.h"
RAM = 48 * 1024
PATIENCE_SECONDS = 240


@functools.cache
def glue() -> Path:
    path = fresh_folder("glue") / "glue.c"
    call(PRODUCE, "pin", SOURCE, "--interface", HEADER, "-o", "thermostat.pcc", "--glue", path)
    return path


@functools.cache
def firmware() -> Firmware:
    return link("controller", "firmware/controller.c", "firmware/peripherals.c", glue(), ram=RAM)


def new_key(name: str) -> Path:
    key = fresh_folder(name) / "key"
    call("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
    return key


def container(
    key: Path, sequence: int, *changes: tuple[str, str], device: str = "controller", remove: str | None = None
) -> bytes:
    """The update with these changes to the module's source, as an auditor and a build server make it."""
    folder = fresh_folder("update")
    edited(HEADER, folder)
    source, bundle, pins = edited(SOURCE, folder, *changes), folder / "thermostat.pcc", folder / "audited.pins"
    labels = ["--sequence", sequence, "--device", device]
    pins.write_text(call(PRODUCE, "pin", source, "--interface", HEADER, "-o", bundle, *labels))
    call("ssh-keygen", "-q", "-Y", "sign", "-f", key, "-n", "pcc-pins", pins)
    produce(source, "--interface", HEADER, to=bundle, remove=remove)
    call(PRODUCE, "pack", bundle, "--pins", pins, "-o", folder / "thermostat.pcu")
    return (folder / "thermostat.pcu").read_bytes()


def without_signature(update: bytes) -> bytes:
    """`pcc-produce pack` refuses to make this."""
    rest = b"\0" + update[10:14] + update[14 + 97 :]
    return update[:5] + (9 + len(rest)).to_bytes(4, "little") + rest


class Uart:
    def __init__(self, emulator: subprocess.Popen[bytes]) -> None:
        assert emulator.stdin and emulator.stdout
        self.to_device, self.from_device = emulator.stdin, emulator.stdout

    def expect(self, start: str) -> str:
        line = self.from_device.readline().decode()
        require(line.startswith(start), f"the controller should say `{start}`, and says `{line.strip()}`")
        return line

    def send(self, what: str, message: bytes, *answers: str) -> None:
        self.to_device.write(message)
        self.to_device.flush()
        print(f"    {what:48}{'; '.join(self.expect(answer).strip() for answer in answers)}")

    def command(self, line: str, *answers: str) -> None:
        self.send(f"`{line}`", f"{line}\n".encode(), *answers)

    def status(self) -> dict[str, int]:
        self.to_device.write(b"status\n")
        self.to_device.flush()
        return {name: int(value) for name, value in (part.split("=") for part in self.expect("status:").split()[1:])}

    def require_status(self, **expected: int) -> None:
        status = self.status()
        require(expected.items() <= status.items(), f"the controller's status should have {expected}: {status}")

    def await_switches(self, count: int) -> dict[str, int]:
        goal = self.status()["switches"] + count
        while (status := self.status())["switches"] < goal:
            time.sleep(0.1)
        return status


def converse(uart: Uart, auditor: Path) -> None:
    def target(tenths: int) -> tuple[str, str]:
        return "FIRST_TARGET = 200", f"FIRST_TARGET = {tenths}"

    first, second = container(auditor, 1), container(auditor, 2, target(210))
    uart.send("power on", b"", "start: no-module")
    uart.send("the first module", first, "update: installed")
    uart.command("confirm", "confirm: done")
    uart.command("target 999", "target: refused")
    uart.command("target 230", "target: set")
    status = uart.await_switches(4)
    require(abs(status["temperature"] - 230) <= 10 and status["bound"] > 0, f"the room is not controlled: {status}")

    for what, update, code in (
        ("unsigned", without_signature(second), "bad-signature"),
        ("signed by a stranger", container(new_key("stranger"), 2), "bad-signature"),
        ("with its sequence raised after signing", second.replace(b"sequence: 2", b"sequence: 9"), "bad-signature"),
        ("forged to leave the heater alone", container(auditor, 2, remove="set_heater(heating"), "effect-removed"),
        ("for another device", container(auditor, 2, device="meter"), "wrong-device"),
        ("with an index that may overrun", container(auditor, 2, ("ticks++ % 4", "ticks++ % 5")), "not-safe"),
        ("with a loop that may not end", container(auditor, 2, ("if (is_cold !=", "while (read_temperature() !=")), "not-bounded"),
        ("longer than its slot", second[:5] + (40_000).to_bytes(4, "little") + bytes(40_000 - 9), "size-limit"),
    ):  # fmt: skip
        uart.send(what, update, f"update: {code}")
        uart.require_status(target=230, sequence=1, trial=0)

    uart.send("the second module", second, "update: installed")
    uart.require_status(target=210, sequence=2, trial=1)
    uart.command("confirm", "confirm: done")
    uart.command("reset", "start: running")
    uart.send("the first one replayed", first, "update: rolled-back")
    uart.require_status(target=210, sequence=2, trial=0)

    uart.send("a module that aborts", container(auditor, 3, target(400)), "update: installed", "fell back: assertion")
    uart.require_status(target=210, sequence=3, trial=0)
    uart.send("a module that is never confirmed", container(auditor, 4, target(220)), "update: installed")
    uart.send("another one meanwhile", container(auditor, 5), "update: on-trial")
    uart.require_status(target=220, sequence=4, trial=1)
    uart.command("reset", "start: running")
    uart.require_status(target=210, sequence=4, trial=0)
    print(f"    A call takes at most {status['bound']} steps. The deepest stack was {status['stack']:,} bytes.")
    uart.command("off")


def test() -> None:
    auditor = new_key("auditor")
    key = base64.b64decode(auditor.with_suffix(".pub").read_text().split()[1])[-32:]
    command = firmware().emulator({KEY_ADDRESS: key}, "-chardev", "stdio,id=uart,signal=off", "-serial", "chardev:uart")
    print(f"\nThe controller, in {RAM:,} bytes of RAM:")
    pipe, log = subprocess.PIPE, WORK / "controller.log"
    with log.open("w") as errors, subprocess.Popen(command, env=CROSS, cwd=WORK, stdin=pipe, stdout=pipe, stderr=errors) as emulator:  # fmt: skip
        watchdog = threading.Timer(PATIENCE_SECONDS, emulator.kill)
        watchdog.start()
        try:
            converse(Uart(emulator), auditor)
            require(emulator.wait() == 0, f"the controller did not power off: see {log}")
        finally:
            watchdog.cancel()
            emulator.kill()
