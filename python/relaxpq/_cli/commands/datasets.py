"""Lists or downloads the public graphs."""

import argparse

from relaxpq._cli.usage import UsageError
from relaxpq._files import downloads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", nargs="?", choices=("list", "download"), default="list")
    parser.add_argument("names", nargs="*", metavar="NAME", help="what to download")
    parser.epilog = "RELAXPQ_DATA moves the cache, and RELAXPQ_MIRROR names another server."


def run(arguments: argparse.Namespace) -> None:
    if bool(arguments.names) != (arguments.action == "download"):
        raise UsageError("download takes names, and list none")
    for name in arguments.names:
        print(*downloads.fetch(name), sep="\n")
    if arguments.action == "list":
        for name, dataset in downloads.DATASETS.items():
            path = downloads.cached_path(dataset.member or dataset.urls[0])
            print(f"{name:<17}{dataset.kind:<6}{path.name:<30}{'cached' * path.exists()}".rstrip())
        print(f"\nThe cache is {downloads.cache_folder()}")
