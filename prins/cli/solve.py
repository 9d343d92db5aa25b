"""`prins solve`."""

from __future__ import annotations

import argparse
import gc
import json
import os
import sys
import threading
from contextlib import ExitStack, redirect_stdout
from dataclasses import Field, asdict, fields
from typing import TYPE_CHECKING, Any

from prins.cli.interrupts import interrupts
from prins.cli.reading import add_model_arguments, read_model
from prins.cli.report import comma_separated
from prins.cli.summary import summary
from prins.errors import InputError
from prins.importing import collection_paused
from prins.options import GENERAL, RULES, Options

if TYPE_CHECKING:
    from prins.result import Incumbent, Result, SubMip


def add_arguments(parser: argparse.ArgumentParser) -> None:
    groups = {GENERAL: parser.add_argument_group(GENERAL)}
    _add_inputs(groups[GENERAL])
    _add_outputs(parser.add_argument_group("output"))
    for option in fields(Options):
        title = option.metadata["group"]
        if title not in groups:
            groups[title] = parser.add_argument_group(title)
        _add_option(groups[title], option)
    add_model_arguments(parser)


def _add_inputs(search: argparse._ArgumentGroup) -> None:
    search.add_argument(
        "--backend",
        metavar="NAME",
        help="auto (default), a name from `prins backends`, module:object or file.py:object",
    )
    search.add_argument(
        "--neighborhoods",
        type=comma_separated,
        metavar="A,B",
        help="names, module:object or file.py:object, in place of the default ones; or beside `default`",
    )
    for flag, text in (
        ("--select", "your rule for which neighborhood goes next"),
        ("--accept", "your rule for whether the search moves to a solution"),
        ("--construct", "your heuristic for a first solution"),
    ):
        search.add_argument(flag, metavar="FILE.py:OBJECT", help=f"{text}; or module:object")
    search.add_argument(
        "--start", metavar="FILE", help="a solution to begin with; it may be partial or infeasible"
    )


def _add_outputs(output: argparse._ArgumentGroup) -> None:
    output.add_argument(
        "-o",
        "--output",
        metavar="FILE.sol",
        help="keep the best solution in this file; --solutions adds FILE.1.sol, FILE.2.sol, ...",
    )
    output.add_argument("--json", action="store_true", help="print the result as one JSON object")
    output.add_argument(
        "--events", metavar="FILE", help="write JSON Lines as things happen; - is standard output"
    )
    output.add_argument("--plot", metavar="FILE", help="draw the run into a PNG, PDF or SVG file")
    output.add_argument("-q", "--quiet", action="store_true", help="show warnings only")
    output.add_argument(
        "-v", "--verbose", action="store_true", help="show every sub-MIP, and where a plug-in failed"
    )


def _add_option(group: argparse._ArgumentGroup, option: Field[Any]) -> None:
    """The flag for a field of `Options`."""
    flag, rules = f"--{option.name.replace('_', '-')}", option.metadata
    if rules["kind"] is bool:
        group.add_argument(flag, action="store_true", help=rules["help"])
        return
    group.add_argument(
        flag,
        type=comma_separated if rules["kind"] is tuple else rules["kind"],
        choices=rules.get("choices"),
        default=option.default,
        metavar={int: "N", float: "X", tuple: "A,B"}.get(rules["kind"]),
        help=rules["help"] + ("" if option.default is None else f" (default: {option.default})"),
    )


def run(arguments: argparse.Namespace) -> int:
    options = Options(**{option.name: getattr(arguments, option.name) for option in fields(Options)})
    _check_outputs(arguments)
    with interrupts() as interrupt:
        result = _solve(arguments, options, interrupt)
        if arguments.json:
            print(json.dumps(result.to_dict()))
        elif arguments.events != "-":
            print(summary(result, options, arguments.output))
        sys.stdout.flush()
    if arguments.plot:
        from prins.study.run_plot import plot_run

        plot_run(result, arguments.plot)
    return 1 if result.x is None else 0


def _solve(arguments: argparse.Namespace, options: Options, interrupt: threading.Event) -> Result:
    with collection_paused():
        from prins.api import Task
        from prins.cli.events import EventLog
        from prins.cli.progress import Progress
        from prins.workers import reserve

        gc.freeze()  # what was imported stays, so no collection need look at it
    if not options.in_process:
        reserve.prepare()  # before the status line starts its thread

    with ExitStack() as stack:
        events = stack.enter_context(EventLog(arguments.events))
        inputs = {name: getattr(arguments, name) for name in ("backend", "neighborhoods", "start")}
        rules = {name: getattr(arguments, name) for name in RULES}
        events.start(arguments.model, inputs | rules | asdict(options))
        progress = stack.enter_context(
            Progress(options, arguments.started_at, arguments.quiet, arguments.verbose)
        )
        stack.enter_context(redirect_stdout(sys.stderr))  # a plug-in's prints must not end up in the JSON

        def on_incumbent(incumbent: Incumbent) -> None:
            events.write("incumbent", incumbent.to_dict())
            progress.show_incumbent(incumbent)

        def on_sub_mip(sub_mip: SubMip) -> None:
            if arguments.events:
                events.write("sub_mip", sub_mip.to_dict())
            progress.show_sub_mip(sub_mip)

        task = Task(
            load_model=lambda: read_model(arguments),
            options=options,
            backend=arguments.backend,
            neighborhoods=arguments.neighborhoods,
            rules=rules,
            start=arguments.start,
            output=arguments.output,
            on_incumbent=on_incumbent,
            on_sub_mip=on_sub_mip,
            interrupt=interrupt,
        )
        result = task.run(arguments.started_at)
        events.write("result", result.to_dict())
        progress.show_statistics(result)
    return result


def _check_outputs(arguments: argparse.Namespace) -> None:
    if arguments.json and arguments.events == "-":
        raise InputError("--json and `--events -` both want standard output; the last event holds the result")
    for path in (arguments.output, arguments.events, arguments.plot):
        if path and os.path.realpath(path) == os.path.realpath(arguments.model):
            raise InputError(f"{path} is the model file; it would be overwritten")
    if arguments.plot:
        from prins.io.output import ensure_writable

        if not arguments.plot.lower().endswith((".png", ".pdf", ".svg")):
            raise InputError(f"the plot file must end in .png, .pdf or .svg: {arguments.plot}")
        ensure_writable(arguments.plot)
