"""Turns the output of a failed JVM into a cause and a remedy."""

import re
import shutil

from ultralca.errors import DatabaseError
from ultralca.server.home import Home
from ultralca.server.settings import MIB

OUT_OF_HEAP = re.compile(r"OutOfMemoryError: (Java heap|GC overhead)|Too small (maximum|initial)")
PORT_TAKEN = re.compile(r"already in use|BindException|PortBindException")

_NEARLY_FULL = 8 * MIB
_ADMIN_SUMMARY = re.compile(r"^Command Failed\n(.*?)^-----", re.MULTILINE | re.DOTALL)
_BAD_SETTING = re.compile(
    r"(Unrecognized setting\. No declared setting with name: [\w.-]*\w"
    r"|Error evaluating value for setting .*)"
)
_KNOWN_FAILURES = (
    (OUT_OF_HEAP, "its heap is too small; give it 512m or more with --heap or ULTRALCA_HEAP"),
    (
        re.compile(r"Invalid memory configuration|Could not reserve|insufficient memory"),
        "the machine has less memory than was asked for; lower ULTRALCA_HEAP and "
        "ULTRALCA_PAGE_CACHE (--heap, --page-cache)",
    ),
    (
        re.compile(r"No space left|quota exceeded|not enough space"),
        "the disk is full; free some space or set ULTRALCA_HOME to another disk",
    ),
    (
        re.compile(r"FileLockException|database is in use"),
        "another Neo4j, perhaps on another machine, uses its data; stop that one or set "
        "ULTRALCA_HOME to another folder",
    ),
    (
        re.compile(r"Active logical log detected"),
        "it was not stopped cleanly; run `ultralca server start`, then `ultralca server stop`, "
        "and try again",
    ),
    (PORT_TAKEN, "other programs keep taking its ports; try again"),
)


def failure(action: str, output: str, home: Home, otherwise: str) -> DatabaseError:
    """Returns the error for a failed `action`; it ends in `otherwise` if the cause is unknown."""
    return DatabaseError(f"Neo4j could not {action}: {_explain(output, home) or otherwise}.")


def last_complaint(output: str) -> str:
    """neo4j-admin's own summary, or the deepest cause in a stack trace, or the last line."""
    if summary := _ADMIN_SUMMARY.search(output):
        return ", ".join(line.rstrip(". ") for line in summary[1].splitlines() if line)
    before_usage = output.partition("\nUsage: ")[0]
    lines = [line for line in before_usage.splitlines() if line[:1].strip()]
    causes = [line for line in lines if line.startswith("Caused by: ")]
    return (causes or lines or ["no message"])[-1].removeprefix("Caused by: ").rstrip(". ")


def _explain(output: str, home: Home) -> str | None:
    if match := _BAD_SETTING.search(output):
        return f"it refuses a setting ({match[1].rstrip('. ')}); correct {home.settings_file}"
    # On a full disk the JVM cannot write down why it failed.
    if shutil.disk_usage(home.neo4j).free < _NEARLY_FULL:
        output += "No space left"
    return next((advice for sign, advice in _KNOWN_FAILURES if sign.search(output)), None)
