"""Opens where a result goes. A file appears whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from ultralca.errors import InputError, UltraLCAError
from ultralca.formats import bgzf
from ultralca.formats.suffixes import check_suffix, is_bgzipped

Destination = str | os.PathLike[str] | BinaryIO


@contextmanager
def open_output(destination: Destination) -> Iterator[BinaryIO]:
    """A name that ends in `.gz` or `.bgz` gets BGZF, which gzip reads and tabix can index."""
    if not isinstance(destination, str | os.PathLike):
        yield destination
        destination.flush()
        return
    path = Path(destination)
    try:
        with _replacing(path) as file:
            if not is_bgzipped(path):
                yield file
                return
            with bgzf.BgzfWriter(file) as compressed:
                yield cast(BinaryIO, compressed)
            file.write(bgzf.packed(b""))
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UltraLCAError(
            f"Cannot write {str(path)!r}: {error.strerror}; free space or choose another place."
        ) from error


def is_stream(path: Path) -> bool:
    return path.exists() and (not path.is_file() or path.parts[1:2] in (("dev",), ("proc",)))


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if is_stream(path):
        with path.open("wb") as stream:  # a pipe or a device cannot be replaced
            yield stream
        return
    target = path.resolve()
    partial = target.with_name(f".ultralca-{uuid.uuid4().hex[:12]}.partial")
    try:
        with partial.open("xb") as file:
            if target.exists():
                shutil.copymode(target, partial)
            yield file
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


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
