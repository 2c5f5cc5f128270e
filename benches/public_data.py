"""Lays the public benchmark sets out in a folder for CGLSEQ_DATA, and computes reference values.

A run that is repeated does only what is still missing. Each set has its own licence; see
instances/README.md.
"""

import argparse
import sys
from pathlib import Path

from public_sets import days, references
from public_sets.catalogue import SETS, entries
from public_sets.laying_out import lay_out

# For each set, the files that are computed from it.
COMPUTED = {
    "cgl": {
        "cgl/optima.csv": references.campaign_optima,
        "cgl/cases.jsonl": references.campaign_cases,
        "lines/cases.jsonl": days.constrained_days,
    },
    "casting": {"casting/reference.csv": references.casting_reference},
}


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--archives", type=Path, help="where downloads are kept: FOLDER/archives")
    parser.add_argument("--offline", action="store_true", help="use only the archives at hand")
    parser.add_argument("--no-references", action="store_true", help="skip the runs of CP-SAT")
    arguments = parser.parse_args(words)
    data, failed = arguments.folder, False
    archives = arguments.archives or data / "archives"
    for name in arguments.sets:
        wanted = entries(name)
        problems = lay_out(SETS[name], wanted, data / name, archives, offline=arguments.offline)
        for problem in problems:
            print(f"{name}: {problem}", file=sys.stderr)
        if problems:
            failed = True
            continue
        print(f"{name}: {len(wanted)} files")
        for path, compute in COMPUTED.get(name, {}).items():
            if not arguments.no_references and not (data / path).exists():
                print(f"computing {path}", flush=True)
                compute(data)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
