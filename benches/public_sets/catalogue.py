"""Which files each set has, and where they are published.

`catalogue.csv` has a row for each file: its place, the fingerprint of its content and the values
that the literature gives for it. instances/README.md credits their authors.
"""

import csv
import hashlib
from pathlib import Path
from typing import NamedTuple


class Source(NamedTuple):
    """An archive. `name` is what it is saved as."""

    name: str
    url: str


class PublicSet(NamedTuple):
    """Sources are tried in turn. `table` gets the published values under `columns`."""

    sources: tuple[Source, ...]
    table: str | None = None
    columns: tuple[str, ...] = ()


class Entry(NamedTuple):
    name: str
    fingerprint: str
    published: tuple[str, ...]


def github(repository: str, revision: str = "HEAD") -> Source:
    name = f"{repository.replace('/', '-')}-{revision[:7]}.zip"
    return Source(name, f"https://github.com/{repository}/archive/{revision}.zip")


def tsplib(path: str) -> Source:
    return Source(Path(path).name, f"http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95/{path}")


MENDELEY = Source("cgl.zip", "https://data.mendeley.com/public-api/zip/v357z2ncbh/download/2")
CATSSP = github("s7n5c4n/CATSSP", "5f9705124f6d2661c796ee6dbc475f9ef7d0aafc")
DDO = github("xgillard/ddo")
SHOPS = (
    # The collection has since been reorganised, so an earlier revision comes first.
    github("ScheduleOpt/benchmarks", "7903253bcd3f5b40f33f54635024870d58c51b98"),
    github("SchedulingLab/fjsp-instances"),
    github("ScheduleOpt/benchmarks"),
)
BOUNDS = ("bounds.csv", ("lower", "upper"))
OPTIMA = ("optima.csv", ("optimum",))
SETS = {
    "cgl": PublicSet((MENDELEY,)),
    "lkh": PublicSet((CATSSP, github("s7n5c4n/CATSSP"))),
    "atsp": PublicSet((tsplib("atsp/ALL_atsp.tar"),), *OPTIMA),
    "tsp": PublicSet((tsplib("tsp/ALL_tsp.tar.gz"),), *OPTIMA),
    "sop": PublicSet((DDO, tsplib("sop/ALL_sop.tar")), *BOUNDS),
    "tsptw": PublicSet((DDO,), *BOUNDS),
    "tardiness": PublicSet((github("cicirello/scheduling-benchmarks"),), *OPTIMA),
    "torpedo": PublicSet(
        (github("AdGold/TorpedoSchedulingInstances"),),
        "optima.csv",
        ("torpedoes", "desulfurization", "published_seconds"),
    ),
    "casting": PublicSet((github("MSOLab/scc-process-scheduling-instances"),)),
    "jobshop": PublicSet(SHOPS, *BOUNDS),
}


def fingerprint(content: bytes) -> str:
    """Tells files apart by their words, whatever their names, spacing and line ends."""
    return hashlib.sha256(b" ".join(content.split())).hexdigest()[:12]


def entries(set_name: str) -> list[Entry]:
    lines = Path(__file__).with_suffix(".csv").read_text(encoding="utf-8").splitlines()
    return [
        Entry(name, mark, tuple(published))
        for folder, name, mark, *published in csv.reader(lines)
        if folder == set_name
    ]
