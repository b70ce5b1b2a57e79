"""Where the files of a request go. Only `pangenie` has two. This module loads no numba."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from ultralca.errors import InputError
from ultralca.formats.output import Destination, is_stream, open_output
from ultralca.formats.suffixes import check_suffix, is_bgzipped


def check_output(output: Destination | None, format: str) -> None:
    """None stands for standard output."""
    check_suffix(output, format)
    if format == "pangenie":
        biallelic_beside(output)


def biallelic_beside(panel: Destination | None) -> Path:
    """It is bgzipped whatever the panel is, as PanGenie's script reads nothing else."""
    if not isinstance(panel, str | os.PathLike) or str(panel) == "-" or is_stream(Path(panel)):
        raise InputError(
            "--format pangenie writes two files; name the panel, as in -o panel.vcf, and the other "
            "goes beside it."
        )
    path = Path(panel)
    name = path.stem if is_bgzipped(path) else path.name
    return path.with_name(f"{name.removesuffix('.vcf')}.biallelic.vcf.gz")


@contextmanager
def open_outputs(output: Destination, format: str) -> Iterator[list[BinaryIO]]:
    outputs = [output, biallelic_beside(output)] if format == "pangenie" else [output]
    with ExitStack() as stack:
        yield [stack.enter_context(open_output(each)) for each in outputs]
