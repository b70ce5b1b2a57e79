"""What programs may rely on. `python -m tests.test_public_surface` prints it as it is now."""

import dataclasses
import inspect

import typer
from fastapi import FastAPI

import ultralca
from tests.data import ROOT
from ultralca.api.options import all_queries
from ultralca.cli.main import app_for
from ultralca.formats.tables import TSV_COLUMNS
from ultralca.service.public_routes import public_routes
from ultralca.variation.request import FORMATS
from ultralca.variation.vocabulary import KINDS

PINNED = set((ROOT / "tests" / "public_surface.txt").read_text().splitlines())


def callable_surface(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    parameters = [parameter for parameter in parameters if not parameter.name.startswith("_")]
    for place, parameter in enumerate(parameters):
        position = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{place}: "
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        if isinstance(parameter.default, ultralca.Selection | ultralca.VcfOptions):
            default = f" = {type(parameter.default).__name__}()"
        yield f"{name}({position}{parameter.name}{default})"
        if f"{name}({position}{parameter.name})" in PINNED:  # a call that gives it still works
            yield f"{name}({position}{parameter.name})"


def api_surface():
    for name in ultralca.__all__:
        thing = getattr(ultralca, name)
        if inspect.isfunction(thing) or name in (
            "Database",
            "LocalServer",
            "Selection",
            "VcfOptions",
        ):
            yield from callable_surface(name, thing)
        else:
            yield name
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            if inspect.isfunction(value) and not member.startswith("_"):
                yield from callable_surface(f"{name}.{member}", value)


def command_surface(name, command):
    yield name
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for place, argument in enumerate(arguments):
        yield f"{name} argument {place}: {argument.name}"
        if not argument.required:
            yield f"{name} argument {place}: {argument.name} (optional)"
    for option in (p for p in command.params if p not in arguments):
        yield from (f"{name} {flag} = {option.default}" for flag in option.opts)
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from command_surface(f"{name} {child}", subcommand)


def route_surface():
    app = FastAPI()
    app.include_router(public_routes(ultralca.Database()))
    for path, methods in app.openapi()["paths"].items():
        for method, route in methods.items():
            yield f"{method.upper()} {path}"
            yield from (f"{method.upper()} {path} {p['name']}" for p in route.get("parameters", ()))


def surface():
    return [
        *api_surface(),
        *command_surface("ultralca", typer.main.get_command(app_for([]))),
        *(f"format {format}" for format in FORMATS),
        *(f"kind {kind}" for kind in KINDS),
        *(f"tsv column {place}: {column}" for place, column in enumerate(TSV_COLUMNS)),
        *(f"query {query.name}" for query in all_queries()),
        *route_surface(),
    ]


def test_nothing_public_is_lost_and_nothing_is_added_by_accident():
    pinned, now = PINNED, set(surface())
    assert pinned - now == set(), "released, so it must keep working"
    assert now - pinned == set(), "add it to public_surface.txt if it is meant to be kept for good"


if __name__ == "__main__":
    print(*surface(), sep="\n")
