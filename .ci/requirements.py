"""Prints the run-time requirements and those of some extras, for pip to install without a build."""

import argparse
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

PYPROJECT = Path(__file__).parents[1] / "pyproject.toml"
PROJECT = tomllib.loads(PYPROJECT.read_text(encoding="utf-8"))["project"]
USERS_EXTRAS = ("plot", "pandas", "dask")


def of_extra(extra: str) -> Iterator[str]:
    for requirement in PROJECT["optional-dependencies"][extra]:
        if own := re.fullmatch(r"cglseq\[(.*)\]", requirement):
            for included in own[1].split(","):
                yield from of_extra(included.strip())
        else:
            yield requirement


def at_floor(requirement: str) -> str:
    wanted, separator, marker = requirement.partition(";")
    if ">=" not in wanted:
        raise SystemExit(f"pyproject.toml gives no lowest version for {requirement}")
    return wanted.replace(">=", "==") + separator + marker


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extras", nargs="*")
    parser.add_argument("--floors", action="store_true", help="pin users' packages at their lowest")
    arguments = parser.parse_args()
    requirements = [*PROJECT["dependencies"]]
    if arguments.floors:
        requirements += [line for extra in USERS_EXTRAS for line in of_extra(extra)]
        requirements = [at_floor(line) for line in requirements]
    requirements += [line for extra in arguments.extras for line in of_extra(extra)]
    print("\n".join(dict.fromkeys(requirements)))


if __name__ == "__main__":
    main()
