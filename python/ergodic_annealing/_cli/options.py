"""Options that several commands share."""

import argparse
import textwrap
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from .._input import checks
from .._input.tables.choices import REPEATS, ROLES, Choices

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def described(description: str, examples: str) -> dict[str, Any]:
    return {
        "description": textwrap.fill(description, 78),
        "epilog": "examples:\n" + textwrap.indent(examples, "  "),
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        # An abbreviation that works today would break when a later option shares it.
        "allow_abbrev": False,
    }


def command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], None] | None,
    summary: str,
    examples: str,
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name, help=summary, **described(f"{summary[0].upper()}{summary[1:]}.", examples)
    )
    parser.set_defaults(run=run, refuse=parser.error)
    return parser


def _number(check: Callable[[str], Any]) -> Callable[[str], Any]:
    def parse(text: str) -> Any:
        try:
            return check(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


natural = _number(lambda text: checks.integer(int(text), "it", 0))
count = _number(lambda text: checks.integer(int(text), "it"))
percent = _number(lambda text: checks.real(float(text.removesuffix("%")), "it") / 100)
seconds = _number(lambda text: checks.real(float(text), "it", positive=True))


def _role(text: str) -> tuple[str, str]:
    role, _, name = text.partition("=")
    if role not in ROLES or not name:
        raise argparse.ArgumentTypeError(f"write ROLE=NAME, with a role from {', '.join(ROLES)}")
    return role, name


def add_seed(parser: argparse.ArgumentParser, default: int | None = None) -> None:
    parser.add_argument("--seed", type=natural, default=default, help="seed for the random numbers")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw to a .png, .svg or .pdf")


def add_outputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="write a .csv, .json, .tour, .geojson or .gpx"
    )
    add_plot(parser)
    add_json(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables")
    group.add_argument(
        "--column",
        type=_role,
        action="append",
        metavar="ROLE=NAME",
        help=f"a role's column, by name or by position from 1: {', '.join(ROLES)}",
    )
    group.add_argument("--encoding", help="a code page, such as cp1250")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    group.add_argument("--sheet", metavar="NAME", help="a workbook's sheet, or a JSON key")
    group.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row is one"
    )
    group.add_argument("--skip-missing", action="store_true", help="leave out incomplete rows")


def reading(arguments: argparse.Namespace) -> Choices:
    given = {f.name: getattr(arguments, f.name) for f in fields(Choices) if f.name in arguments}
    return Choices(dict(arguments.column) if arguments.column else None, **given)


def add_shape(parser: argparse.ArgumentParser) -> None:
    routes = parser.add_argument_group("open routes")
    routes.add_argument("--open", action="store_true", help="do not return to the start")
    routes.add_argument("--first", metavar="STOP", help="start at this stop, and do not return")
    routes.add_argument("--last", metavar="STOP", help="end at this stop; the first makes a round")
    networks = parser.add_argument_group("edge lists")
    networks.add_argument("--root", metavar="NODE", help="with --terminals, find a tree")
    networks.add_argument("--terminals", metavar="NODE", nargs="+", help="the nodes to reach")
    networks.add_argument(
        "--directed",
        action=argparse.BooleanOptionalAction,
        help="whether each direction has its own cost",
    )
    networks.add_argument("--repeats", choices=REPEATS, help="the cost of a link that is repeated")
    networks.add_argument(
        "--no-road", metavar="CELL", help="what marks no road, in a matrix too: -1, 0, x or blank"
    )


def ends(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        "closed": False if arguments.open else None,
        "first": arguments.first,
        "last": arguments.last,
    }


def network(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("root", "terminals")}
