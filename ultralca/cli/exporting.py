"""`find` and `export`, which write the same results from a file and from the database."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import ultralca
from ultralca.api.options import (
    CACTUS,
    ExportOptions,
    Flag,
    Format,
    biallelic_beside,
    check_output,
    export_flags,
    warn_of_suffix,
)
from ultralca.cli.options import (
    AllPaths,
    Gfas,
    MethodOption,
    Name,
    Output,
    PathMap,
    Reference,
    ReferencePrefix,
    Scheduler,
    Snarls,
    Threads,
    Uri,
    destination,
    naming,
)
from ultralca.cli.terminal import tell
from ultralca.errors import InputError
from ultralca.progress import log

Command = Callable[..., None]

_OF_ANNOTATIONS = "gene", "group", "by"  # which only a stored graph has
_PREFIX = "flag_"  # as no parameter may be named `class`


def _with_export_flags(*, but: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Shows typer the flags of an export in place of a command's `**flags`."""

    def declare(command: Command) -> Command:
        source, output, *others, _ = inspect.signature(command).parameters.values()
        flags = [_parameter(flag) for flag in export_flags() if flag.name not in but]
        command.__signature__ = inspect.Signature([source, output, *flags, *others])  # type: ignore[attr-defined]
        return command

    return declare


def _parameter(flag: Flag) -> inspect.Parameter:
    declared = flag.option
    name = "--" + flag.name.replace("_", "-")
    option = typer.Option(name, help=declared.help, metavar=declared.metavar, min=declared.least)
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    return inspect.Parameter(
        _PREFIX + flag.name, kind, default=flag.default, annotation=Annotated[flag.type, option]
    )


@_with_export_flags(but=_OF_ANNOTATIONS)
def find(
    gfa: Gfas,
    output: Output = None,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    threads: Threads = None,
    scheduler: Scheduler = None,
    **flags: Any,
) -> None:
    """Write the ultrabubbles of one file or several, with no database and no Java."""
    options = _options(flags)
    _check_name(output, options.format)
    names = naming(reference, prefix, path_map, all_paths)
    if not options.paths and options.bubble is None and not options.is_of_region:
        ultralca.find_many(
            gfa,
            destination(output),
            options.format,
            options.selection,
            contig_names=options.contig_names,
            vcf=options.vcf,
            method=method,
            snarls=snarls,
            **names,
            threads=threads,
            scheduler=scheduler,
        )
    elif len(gfa) > 1 or scheduler is not None:
        raise InputError(
            "--paths and --bubble read one graph, as does the GFA of a region; give one file, and "
            "no --scheduler."
        )
    else:
        results = ultralca.find(gfa[0], method=method, snarls=snarls, **names, threads=threads)
        _write(results, options, output)
    _tell_of_second_file(output, options.format)


@_with_export_flags()
def export(
    name: Name,
    output: Output = None,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    threads: Threads = None,
    uri: Uri = None,
    **flags: Any,
) -> None:
    """Write the ultrabubbles of a stored graph, or the graph itself."""
    options = _options(flags)
    _check_name(output, options.format)
    with ultralca.Database(uri, threads=threads) as database:
        results = database.results(name, **naming(reference, prefix, path_map, all_paths))
        _write(results, options, output)
    _tell_of_second_file(output, options.format)


def _options(flags: dict[str, Any]) -> ExportOptions:
    return ExportOptions.from_flags({name.removeprefix(_PREFIX): flags[name] for name in flags})


def _check_name(output: Path | None, format: Format) -> None:
    """Checks the output's name before the file is read, or Neo4j starts."""
    check_output(output, format)
    warn_of_suffix(output, format)


def _tell_of_second_file(output: Path | None, format: Format) -> None:
    if format == "pangenie":
        log.info("The panel is %s, and its variants are in %s.", output, biallelic_beside(output))


def _write(results: "ultralca.Results", options: ExportOptions, output: Path | None) -> None:
    from ultralca.api.results import write_as

    target = destination(output)
    if options.bubble is None:
        write_as(options, results, target)
    elif isinstance(target, Path) and (target.is_file() or not target.exists()):
        colours = target.with_name(target.name.removesuffix(".gfa") + ".csv")
        results.write_bubble(target, options.bubble, context=options.context, colours=colours)
        tell(f"In Bandage, open {target}, then load {colours} with File > Load CSV data.")
    else:
        write_as(options, results, target)
        tell("Add -o FILE to get a colour CSV for Bandage too.")
