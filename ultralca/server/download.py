"""Fetches pinned jars from Maven Central or a mirror of it."""

import os
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from urllib.parse import urlsplit

import requests
from jgo.maven import Artifact, MavenContext, PythonResolver
from requests.adapters import HTTPAdapter
from urllib3 import Retry

from ultralca.errors import DatabaseError
from ultralca.progress import stage
from ultralca.server.distribution import Jar
from ultralca.server.home import scratch

_THREADS = 8
_PAUSES_BEFORE_ATTEMPTS = (0, 0.2, 1)
_TIMEOUT_SECONDS = 20
_CHUNK_BYTES = 2**18
_WHEN_RATE_LIMITED = Retry(3, connect=0, read=0, other=0, status_forcelist=[429], backoff_factor=2)


class _PooledResolver(PythonResolver):
    """Reuses connections. jgo opens two for each jar, and TLS then takes most of the time."""

    def __init__(self, session: requests.Session) -> None:
        super().__init__()
        self._session = session
        session.mount("https://", HTTPAdapter(max_retries=_WHEN_RATE_LIMITED))

    def download(self, artifact: Artifact) -> Path:
        (repository,) = artifact.context.remote_repos.values()
        url = f"{repository}/{artifact.component.path_prefix.as_posix()}/{artifact.filename}"
        file = artifact.context.repo_cache / artifact.filename
        with self._session.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as response:
            response.raise_for_status()
            with file.open("wb") as stream:
                stream.writelines(response.iter_content(_CHUNK_BYTES))
        return file


def download(jars: list[Jar], folder: Path, title: str) -> None:
    """Put `jars` in `folder`. A jar appears there only once it is whole and checked."""
    with (
        scratch(folder / "partial") as partial,
        requests.Session() as session,
        stage(title, len(jars)) as advance,
    ):
        maven = MavenContext(_PooledResolver(session), repo_cache=partial, remote_repos=_mirror())
        pool = ThreadPoolExecutor(_THREADS)
        try:
            for job in as_completed([pool.submit(_fetch, maven, jar, folder) for jar in jars]):
                job.result()
                advance(1)
        finally:
            pool.shutdown(cancel_futures=True)


def _mirror() -> dict[str, str] | None:
    url = os.environ.get("ULTRALCA_MAVEN_URL")
    if not url:
        return None
    if not url.startswith(("http://", "https://")):
        raise DatabaseError("ULTRALCA_MAVEN_URL is not a web address; begin it with https://.")
    return {"mirror": url.rstrip("/")}


def _fetch(maven: MavenContext, jar: Jar, folder: Path) -> None:
    release = maven.project(jar.group, jar.artifact).at_version(jar.version)
    artifact = release.artifact(classifier=jar.classifier)
    for pause in _PAUSES_BEFORE_ATTEMPTS:
        time.sleep(pause)
        # Only the cause is kept of these errors: their text may hold the mirror's password.
        try:
            if jar.matches(partial := artifact.resolve()):
                partial.replace(folder / jar.filename)
                return
            cause = "it does not match its SHA-256"
        except requests.exceptions.SSLError:
            cause = "the certificate is not trusted"
        except requests.HTTPError as error:
            cause = f"HTTP status {getattr(error.response, 'status_code', 'unknown')}"
        except requests.RequestException:
            cause = "the connection failed"
    raise DatabaseError(
        f"Cannot download {jar.filename} from {_host(maven)} ({cause}); check the network, set "
        "ULTRALCA_MAVEN_URL to a working Maven mirror, or set ULTRALCA_CACHE to jars that "
        "`ultralca server install` prepared elsewhere."
    )


def _host(maven: MavenContext) -> str:
    (url,) = maven.remote_repos.values()
    return urlsplit(url).netloc.rpartition("@")[2]
