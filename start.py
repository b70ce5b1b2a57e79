#!/usr/bin/env python3
"""Runs UltraLCA from a clone, with a virtual environment that it sets up beside this file.

python3 start.py run examples/demo.gfa    any ultralca command
python3 start.py test [pytest arguments]  the tests
"""

# Old Pythons must get as far as the version check: no f-strings, no newer annotations.
import hashlib
import os
import platform
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = "constraints.txt"
OLDEST_PYTHON = (3, 11)
OLDEST_GLIBC = (2, 28)
MACHINES = {
    "Linux": ("x86_64", "aarch64"),
    "Darwin": ("arm64",),
    "Windows": ("AMD64",),
}
STANDARD_ERROR = 2
TWO_WORKERS = ["-n", "2", "--dist", "loadgroup"]


def main(arguments: "list[str]") -> None:
    check_python()
    if arguments[:1] == ["test"]:
        set_up("test")
        run_step([str(PYTHON), "-m", "tests.servers"], "The test servers could not be fetched.")
        os.chdir(ROOT)
        hand_over([str(PYTHON), "-m", "pytest", *(arguments[1:] or TWO_WORKERS)])
    else:
        set_up("")
        if not shutil.which("ultralca"):  # so that its hints name a command that works
            os.environ["ULTRALCA_COMMAND"] = Path(sys.executable).name + " " + sys.argv[0]
        hand_over([str(SCRIPTS / "ultralca"), *arguments])


def check_python() -> None:
    if sys.version_info[:2] < OLDEST_PYTHON:
        found = sys.version.split()[0]
        sys.exit("UltraLCA needs Python 3.11 or later, not " + found + "; run it with a newer one.")


def set_up(extra: str) -> None:
    """Install the project with `extra`, unless that was done from the same files."""
    if PYTHON.exists() and stamp(extra).exists():
        return
    print("Setting up " + str(VENV) + "; this takes a minute or two, once.", file=sys.stderr)
    if not (PYTHON.exists() and (VENV / "created").exists()):
        create_environment()
    for old in VENV.glob("installed-*"):
        old.unlink()
    project = ".[" + extra + "]" if extra else "."
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--no-compile"]
    run_step(
        [*install, "-c", CONSTRAINTS, "-e", project],
        why_pip_failed(platform.system(), platform.machine(), platform.libc_ver()),
    )
    write_bytecode()
    stamp("").touch()
    stamp(extra).touch()


def write_bytecode() -> None:
    """pip would use one core, skip our own code, and spend half of its time on packages' tests."""
    options = ["-qq", "-j", "0", "-x", r"site-packages.*[/\\]tests[/\\]"]
    folders = [str(VENV / ("Lib" if os.name == "nt" else "lib")), str(ROOT / "ultralca")]
    subprocess.call([str(PYTHON), "-m", "compileall", *options, *folders], stdout=STANDARD_ERROR)


def why_pip_failed(system: str, machine: str, libc: "tuple[str, str]") -> str:
    """Name the platform if llvmlite, which compiles the kernels, has no wheel for it."""
    if machine not in MACHINES.get(system, ()):
        here = "an Intel Mac or Intel Python" if system == "Darwin" else system + " on " + machine
    elif system == "Linux" and libc[0] != "glibc":
        here = "Linux without glibc"
    elif system == "Linux" and tuple(map(int, libc[1].split(".")[:2])) < OLDEST_GLIBC:
        here = "glibc " + libc[1]
    else:
        return (
            "pip could not install UltraLCA; check the network and the messages above, then retry."
        )
    return (
        "pip could not install UltraLCA, as its dependencies have no wheels for " + here + "; use "
        "Linux with glibc 2.28 or later, a Mac with Apple silicon, Windows on x86-64, or a "
        "container (see Platforms in docs/server.md)."
    )


def stamp(extra: str) -> Path:
    """A file whose name changes with all that an editable install depends on."""
    digest = hashlib.sha256(os.fsencode(ROOT))
    for name in ("pyproject.toml", CONSTRAINTS):
        digest.update((ROOT / name).read_bytes())
    return VENV / ("installed-" + digest.hexdigest()[:16] + extra)


def create_environment() -> None:
    run_step(
        [sys.executable, "-m", "venv", str(VENV)],
        "Python could not make " + str(VENV) + "; check that the folder is writable and that "
        "venv and ensurepip are installed (on Debian and Ubuntu: apt install python3-venv).",
    )
    (VENV / "created").touch()


def run_step(command: "list[str]", complaint: str) -> None:
    """Run a set-up command away from standard input and output, which belong to the real one."""
    if subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=STANDARD_ERROR):
        sys.exit(complaint)


def hand_over(command: "list[str]") -> None:
    """Let `command` have this process's signals and exit status."""
    if os.name != "nt":
        os.execv(command[0], command)
    child = subprocess.Popen(command)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(child.wait())


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
