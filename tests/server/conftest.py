import pytest

SERVER_VARIABLES = ("HEAP", "PAGE_CACHE", "BOLT_PORT", "HTTP_PORT", "MAVEN_URL")


@pytest.fixture(autouse=True, scope="module")
def _without_the_users_settings():
    with pytest.MonkeyPatch.context() as patch:
        for name in SERVER_VARIABLES:
            patch.delenv(f"ULTRALCA_{name}", raising=False)
        yield
