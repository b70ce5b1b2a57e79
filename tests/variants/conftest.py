import pytest

from tests.variants.reading import found_in, read, written


@pytest.fixture
def variants(tmp_path):
    def of(text, selection=None, **options):
        return read(written(found_in(text, tmp_path), selection, **options))

    return of
