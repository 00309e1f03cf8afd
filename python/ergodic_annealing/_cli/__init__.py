"""The `ergodic-annealing` command."""

import argparse
import errno
import glob
import io
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from .._core import __version__
from .._input import texts
from . import options, paper, solve, study

_EXAMPLES = """\
ergodic-annealing demo
ergodic-annealing solve stops.csv --plot route.png
ergodic-annealing study create rounds.db --stops stops.csv
"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "ergodic-annealing",
        **options.described(
            "Find cheap tours and trees, on known costs or from noisy observations.", _EXAMPLES
        ),
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in solve, study, paper:
        module.add_commands(commands)
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    arguments, rest = parser.parse_known_args(argv)
    # argparse gives up on a list of files that may be empty once an option comes before it.
    if rest and hasattr(arguments, "files") and not any(word.startswith("-") for word in rest):
        arguments.files = [*arguments.files, *map(Path, rest)]
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def _expanded(path: Path) -> list[Path]:
    """Windows' shells leave a pattern such as day*.csv to the program."""
    if not {"*", "?"} & set(str(path)) or os.path.exists(path):
        return [path]
    if not (found := sorted(glob.glob(str(path).replace("[", "[[]")))):
        raise ValueError(f"no file matches {path}")
    return list(map(Path, found))


def _say(kind: str, message: object) -> None:
    print(texts.printable(f"ergodic-annealing: {kind}: {message}"), file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 0, 1 for bad input, 2 for bad usage, or 130 on Ctrl-C."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What is piped may be told back, so it must not lose names to a code page. A name that
        # the terminal cannot show is no reason to fail.
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    arguments = _parse(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            for name in "files", "log":
                if paths := getattr(arguments, name, None):
                    setattr(arguments, name, [one for path in paths for one in _expanded(path)])
            arguments.run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        _say("stopped", "interrupted")
        return 130
    except BrokenPipeError:
        # Python flushes once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (OSError, ValueError, ImportError, MemoryError) as error:
        if isinstance(error, OSError) and error.filename:
            # Windows words a missing file in several ways.
            is_missing = isinstance(error, FileNotFoundError)
            cause = os.strerror(errno.ENOENT) if is_missing else error.strerror
            _say("error", f"{error.filename}: {cause}")
        else:
            _say("error", str(error) or repr(error))
        return 1
    return 0
