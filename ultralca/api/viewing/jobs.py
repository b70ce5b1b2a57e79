"""Work that is stopped when its client goes away."""

from contextlib import AbstractContextManager, nullcontext

from ultralca.progress import Advance
from ultralca.store.access.jobs import AbandonedError, Job, check_wanted, working_on

__all__ = ["AbandonedError", "Job", "check_wanted", "stoppable_stage", "working_on"]


def stoppable_stage(name: str, total: int | None) -> AbstractContextManager[Advance]:
    """A watcher of progress that ends an abandoned job at its next step."""
    check_wanted()
    return nullcontext(lambda done: check_wanted())
