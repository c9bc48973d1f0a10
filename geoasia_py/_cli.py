"""The command line: parse, call, print."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

import geoasia_py as api

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
Out = Annotated[Path | None, typer.Option(help="Folder for the results. By default NAME_results, beside the input.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in that folder.")]


@contextmanager
def _reported() -> Iterator[None]:
    """Exit status 2 for wrong input, and 1 for work that cannot go on."""
    try:
        yield
    except (api.CaseError, api.RunError, OSError, MemoryError) as error:
        print("There is not enough memory." if isinstance(error, MemoryError) else error, file=sys.stderr)
        raise typer.Exit(2 if isinstance(error, api.CaseError) else 1) from None


def _version(asked: bool) -> None:
    if asked:
        print(api.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """Soil-water coupled, finite-deformation analysis with SYS Cam-clay."""


@app.command()
def run(
    case: Annotated[Path, typer.Argument(help="The case file.")], out: Out = None, overwrite: Overwrite = False
) -> None:
    """Run a case, and write results for ParaView."""
    from geoasia_py._results.summary import spoken_summary

    with _reported():
        try:
            print(spoken_summary(api.run(case, out, overwrite=overwrite, progress=True)))
        except api.RunError as error:
            if error.folder:
                print(spoken_summary(api.read_results(error.folder)), flush=True)
            raise


@app.command()
def element(
    test: Annotated[Path, typer.Argument(help="The test file.")], out: Out = None, overwrite: Overwrite = False
) -> None:
    """Run laboratory tests on one point of soil."""
    from geoasia_py._lab.element import run_and_write

    with _reported():
        print(run_and_write(test, out, overwrite))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="geoasia")
