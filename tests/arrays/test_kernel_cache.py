"""The cache of compiled kernels, when processes share it or cannot use it."""

import errno
import importlib.util
import sys
from pathlib import Path

import pytest
from numba.core.caching import IndexDataCacheFile

SOURCE = "from ultralca.arrays.kernel import kernel\n@kernel\ndef twice(x):\n    return x + x\n"


@pytest.fixture
def fresh_kernel(tmp_path):
    """Gives the same kernel each time, as a new process would see it."""
    (tmp_path / "doubling.py").write_text(SOURCE)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        sys.modules["doubling"] = module
        return module.twice

    yield load
    del sys.modules["doubling"]


def test_two_first_runs_at_once_never_get_each_others_code(fresh_kernel, monkeypatch):
    one, other = (fresh_kernel()._cache._cache_file for _ in range(2))
    old, new = ("int64", "haswell"), ("int64", "znver4")
    save_data = one._save_data

    def overtaken(name, data):
        with monkeypatch.context() as patch:
            patch.setattr(other, "_load_index", dict)  # it looked before the first one wrote
            other.save(old, "old code")
        save_data(name, data)

    monkeypatch.setattr(one, "_save_data", overtaken)
    one.save(new, "new code")
    assert (other.load(old), other.load(new)) == ("old code", "new code")


@pytest.mark.parametrize(
    ("step", "code"), [("_load_index", errno.EACCES), ("_save_data", errno.EDQUOT)]
)
def test_a_cache_that_cannot_be_used_fails_nothing(fresh_kernel, monkeypatch, step, code):
    def refuse(*arguments):
        raise OSError(code, "refused")

    monkeypatch.setattr(IndexDataCacheFile, step, refuse)
    assert fresh_kernel()(2) == 4


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_file_that_was_cut_short_is_made_again(fresh_kernel, pattern):
    (first := fresh_kernel())(2)
    (file,) = Path(first._cache.cache_path).glob(f"doubling.{pattern}")
    file.write_bytes(file.read_bytes()[:40])
    assert fresh_kernel()(2) == 4
    assert (cached := fresh_kernel())(2) == 4
    assert cached.stats.cache_hits.total() == 1
