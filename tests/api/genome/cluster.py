"""A real `dask scheduler` and two `dask worker` processes, on loopback alone."""

import os
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

import psutil
from distributed import Client

from tests.data import ROOT

_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@contextmanager
def _started(arguments, folder, environment):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *_LOOPBACK]
    with (folder / "log").open("a") as log:
        process = psutil.Popen(
            command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in [process, *process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


@contextmanager
def running_cluster(folder, environment):
    """Gives a client, and the processes. A worker that is killed is started again by its nanny."""
    environment = os.environ | environment | {"PYTHONPATH": str(ROOT)}
    file = "--scheduler-file", folder / "scheduler.json"
    worker = "worker", *file, "--nthreads", 1, "--memory-limit", 0, "--local-directory", folder
    with ExitStack() as stack:
        commands = ("scheduler", *file, "--port", 0), worker, worker
        processes = [stack.enter_context(_started(c, folder, environment)) for c in commands]
        client = Client(scheduler_file=str(file[1]), timeout=60, set_as_default=False)
        with client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes


def die_in(module, owner, method, calls, mark):
    """For a worker to run: it will leave a mark and be killed after so many calls of a method."""
    owner = getattr(import_module(module), owner)
    original, left = getattr(owner, method), iter(range(calls - 1))

    def fatal(*arguments, **options):
        result = original(*arguments, **options)
        if next(left, None) is None:
            Path(mark).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(owner, method, fatal)
