"""Arguments and exit codes."""

import argparse
import sys
from pathlib import Path

from eigenrhythm.core.errors import EigenrhythmError
from eigenrhythm.core.version import __version__

_FLAGS = "Other flags go to Snakemake: --cores 8 (the default is all), -n for a dry run, and so on."


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "eigenrhythm", description="MEG and EEG group studies of brain rhythms.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"eigenrhythm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser("run", help="analyse a study", epilog=_FLAGS, allow_abbrev=False)
    run.add_argument("path", metavar="CONFIG", type=Path, help="the study's YAML config")
    demo = commands.add_parser(
        "demo", help="simulate an MEG cohort and analyse it", epilog=_FLAGS, allow_abbrev=False
    )
    demo.add_argument(
        "path",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path("eigenrhythm-demo"),
        help="a new folder, or an earlier demo's (default: %(default)s)",
    )
    return parser


def main(argv: list[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    # Snakemake's flags take values, which argparse would mistake for our path.
    first_flag = next((i for i, word in enumerate(words) if word.startswith("-")), len(words))
    wants_us = first_flag == 0 or {"-h", "--help"}.intersection(words)
    ours, flags = (words, []) if wants_us else (words[:first_flag], words[first_flag:])
    arguments = _parser().parse_args(ours)

    from eigenrhythm.cli.launch import run_study
    from eigenrhythm.study.demo import prepare_demo

    try:
        config = prepare_demo(arguments.path) if arguments.command == "demo" else arguments.path
        return run_study(config, flags)
    except EigenrhythmError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"Error: {error}. Check the path, its permissions and the disk.", file=sys.stderr)
    except KeyboardInterrupt:
        print("Stopped. Run the same command to go on from here.", file=sys.stderr)
        return 130
    return 1
