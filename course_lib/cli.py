"""The `course` command."""

import argparse
import io
import math
import os
import signal
import sys
import textwrap
from pathlib import Path

from course_lib.grading.layout import CourseError, find_course
from course_lib.grading.release import holds_work, release, solved_sheets
from course_lib.grading.sheet import fresh_seed, score_table

FIRST_NOTEBOOK = "notebooks/00_start_here.ipynb"


def lab(args: argparse.Namespace) -> int:
    from jupyterlab.labapp import LabApp

    course = args.dir.resolve() if args.dir else find_course()
    if not (course / FIRST_NOTEBOOK).is_file():
        raise CourseError(f"{course} is not a copy of the course: it has no {FIRST_NOTEBOOK}.")
    options = [
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.root_dir={course}",
        f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}",
        # Nothing may wait for the network: no news, no update check, no extension catalogue.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    if args.port:
        options.append(f"--ServerApp.port={args.port}")
    if args.no_browser:
        options.append("--no-browser")
    # So that `course` and `python` in Jupyter's terminals are those of this environment.
    os.environ["PATH"] = str(Path(sys.executable).parent) + os.pathsep + os.environ.get("PATH", "")
    server = LabApp.initialize_server(options, tornado_settings={"page_config_hook": _without_news})
    server.start()
    return 0


def _without_news(handler: object, page: dict) -> dict:
    """Leave out the pop-up that asks about Jupyter's news."""
    news = "@jupyterlab/apputils-extension:announcements"
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), news]}


def check(args: argparse.Namespace) -> int:
    from course_lib.grading.scoring import Limits, Scorer, companions, sheet_of

    course = find_course(*args.notebooks)
    paths = [_sheet_path(course, path) for path in args.notebooks]
    paths = paths or list(filter(holds_work, sorted((course / "exercises").glob("*.ipynb"))))
    if not paths:
        print("No sheet in exercises/ holds an answer yet. Have you saved your notebook?")
        return 1
    seed, exit_code = fresh_seed() if args.seed is None else args.seed, 0
    for path in paths:
        try:
            scorer = Scorer(
                course, sheet_of(path, course), seed, Limits(args.timeout), hidden=False
            )
            score = scorer.score(path, companions(path.resolve()))
        except CourseError as error:
            print(f"course: {error}", file=sys.stderr)
            exit_code = 2
            continue
        marks = [(scorer.exercises[name], mark) for name, mark in score.marks.items()]
        print(f"\n{path.name}")
        for number, problem in score.problems.items():
            print(f"Cell {number} {problem}")
        for exercise, mark in marks:
            if mark.status not in ("passed", "unanswered"):
                print(f"{exercise.title}:\n{textwrap.indent(mark.advice, '    ')}\n")
        print(score_table([(e.title, e.points, mark.status) for e, mark in marks], seed))
        exit_code = max(exit_code, any(mark.status != "passed" for _, mark in marks))
    return int(exit_code)


def _sheet_path(course: Path, given: Path) -> Path:
    """The file itself; or, for a name or number such as 07, the sheet in exercises/."""
    sheets = (course / "exercises").glob("*.ipynb")
    matches = [sheet for sheet in sheets if sheet.name.startswith(str(given))]
    return matches[0] if len(matches) == 1 and not given.exists() else given


def grade(args: argparse.Namespace) -> int:
    from course_lib.grading.classroom import grade_class
    from course_lib.grading.scoring import Limits

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the kernels are ended
    limits = Limits(args.timeout, args.memory)
    try:
        lines = grade_class(
            find_course(), args.submissions, args.out, limits, args.jobs, args.seed, args.sheet
        )
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        raise
    for line in lines:
        print("".join(c if c.isprintable() else "?" for c in line))  # names are not terminal codes
    return 0


def release_sheets(args: argparse.Namespace) -> int:
    if args.to:
        from course_lib.grading.handout import hand_out

        course = find_course()
        hand_out(course, args.to, solved_sheets(course, args.sheets))
        print(f"The students' copy is in {args.to}.")
        return 0
    kept = False
    for sheet, outcome in release(find_course(), args.sheets):
        note = ": it holds someone's work. Move it away to get a blank one." * (outcome == "kept")
        print(f"{outcome:9} exercises/{sheet.name}{note}")
        kept |= outcome == "kept"
    return int(kept)


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be a positive number of seconds")
    return float(text)


def seed_number(text: str) -> int:
    if int(text) < 0:
        raise argparse.ArgumentTypeError("must not be negative")
    return int(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="course", description="Non-smooth convex optimization.")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("lab", help="open the course in JupyterLab")
    command.add_argument("dir", nargs="?", type=Path, metavar="DIR", help="the course folder")
    command.add_argument("--port", type=int, help="default: 8888, or the next free one")
    command.add_argument("--no-browser", action="store_true", help="only print the address")
    command.set_defaults(action=lab)

    command = commands.add_parser("check", help="score your own sheets")
    command.add_argument(
        "notebooks",
        nargs="*",
        type=Path,
        metavar="NOTEBOOK",
        help="a file, or a chapter's number; default: every sheet that you have started",
    )
    command.add_argument("--seed", type=seed_number, help="repeat the inputs of an earlier check")
    command.add_argument(
        "--timeout", type=seconds, default=60, metavar="SECONDS", help="per cell; default: 60"
    )
    command.set_defaults(action=check)

    command = commands.add_parser("release", help="make exercises/ from solutions/")
    command.add_argument(
        "sheets", nargs="*", metavar="SHEET", help="names or numbers; default: all"
    )
    command.add_argument("--to", type=Path, metavar="DIR", help="make a whole copy for students")
    command.set_defaults(action=release_sheets)

    command = commands.add_parser("grade", help="grade a class")
    option = command.add_argument
    option("submissions", type=Path, metavar="SUBMISSIONS", help="a folder or a zip")
    option("--out", type=Path, required=True, metavar="DIR", help="where the grades go")
    option("--timeout", type=seconds, default=60, metavar="SECONDS", help="per cell; default: 60")
    option("--jobs", type=count, default=min(os.cpu_count() or 1, 4), metavar="N", help="at a time")
    option("--memory", type=count, default=2048, metavar="MB", help="per job; default: 2048")
    option("--sheet", action="append", default=[], help="grade only this one; may be repeated")
    option("--seed", type=seed_number, help="default: the one recorded in DIR, or a new one")
    command.set_defaults(action=grade)
    return top


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that has no ✓ must not crash
    args = parser().parse_args(argv)
    try:
        return args.action(args)
    except CourseError as error:
        print(f"course: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    raise SystemExit(main())
