"""The table of signatures is true, so that what is compiled ahead is what gets called.

To write it anew, run all tests, and then `python -m tests.arrays.test_ahead`.
"""

import importlib
import io
import json
import os
import pkgutil
import subprocess

import numba
import pytest
from numba.core.dispatcher import Dispatcher

import ultralca
from tests.conftest import ULTRALCA, open_database
from tests.data import ROOT
from tests.servers import throwaway_server
from ultralca.arrays import ahead, kernel

DEMO = ROOT / "examples" / "demo.gfa"


def kernels():
    names = (module.name for module in pkgutil.walk_packages(ultralca.__path__, "ultralca."))
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    found = (value for module in modules for value in vars(module).values())
    return {
        own._cache.kernel: own
        for own in found
        if isinstance(own, Dispatcher) and isinstance(own._cache, kernel._QuickCache)
    }


def described(type):
    if isinstance(type, numba.types.Array):
        assert type.layout == "C"
        return f"{'const ' * (not type.mutable)}{type.dtype}[{','.join(':' * type.ndim)}]"
    if isinstance(type, numba.types.BaseTuple):
        kind = getattr(type, "instance_class", tuple)
        return [f"{kind.__module__}:{kind.__qualname__}", *map(described, type)]
    return str(type)


def cached_types(dispatcher):
    signatures = {key[0] for key in dispatcher._cache._cache_file._load_index()}
    return {json.dumps(list(map(described, own)), separators=(",", ":")) for own in signatures}


def write(format, **options):
    ultralca.find(DEMO).write(io.BytesIO(), format, vcf=ultralca.VcfOptions(**options))


def test_every_kernel_has_one_signature_and_the_table_has_it(cli):
    assert f"{len(ahead.entries())} kernels" in cli("compile").stderr
    write("vcf")
    write("vcf", decompose=True, merge_similar=True)
    found = {name: cached_types(dispatcher) for name, dispatcher in kernels().items()}
    assert found == {entry.kernel: {entry.types} for entry in ahead.entries()}


def test_a_first_job_says_that_it_compiles_and_gets_help(tmp_path):
    command = [*ULTRALCA, "find", DEMO, "--format", "pairs", "--threads", "2"]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(command, env=settings, capture_output=True) for _ in range(2))
    assert b"Compiling" in first.stderr and b"Compiling" not in second.stderr
    assert first.stdout == second.stdout != b""
    needed = sum(entry.job == "pairs" for entry in ahead.entries())
    assert len(list(tmp_path.rglob("*.nbi"))) >= needed > 10


def test_a_cache_that_keeps_nothing_is_an_error(monkeypatch):
    monkeypatch.setattr("sys.executable", "no such program")
    with pytest.raises(ultralca.UltraLCAError, match="NUMBA_CACHE_DIR"):
        ahead.compile_all()


def write_table():
    def run():
        with throwaway_server() as server, open_database(server) as database:
            database.run(DEMO)

    jobs = {
        "pairs": lambda: ultralca.find(DEMO).write(io.BytesIO(), "pairs"),
        "vcf": lambda: write("vcf"),
        "catalogue": lambda: write("vcf", decompose=True, merge_similar=True),
        "run": run,
    }
    job_of, load = {}, kernel._QuickCache.load_overload

    def watched(cache, *arguments):
        job_of.setdefault(cache.kernel, job)
        return load(cache, *arguments)

    kernel._QuickCache.load_overload = watched
    for job in jobs:
        jobs[job]()
    every = kernels()
    with ahead.TABLE.open("w") as table:
        for name in dict.fromkeys([*job_of, *sorted(every)]):
            (types,) = cached_types(every[name])
            table.write(f"{job_of.get(name, 'other')}\t{name}\t{types}\n")


if __name__ == "__main__":
    write_table()
