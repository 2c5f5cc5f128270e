"""Random instances, in every spelling and container, read back as the same matrix and names."""

import csv
import gzip
import io
import json
import random
import warnings
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import cglseq
from cglseq import Instance
from support.saved_files import save
from support.workbooks import WRITERS

ROUNDS = 12
HEADINGS = [
    ("from", "to", "cost"),
    ("Predecessor", "Successor", "Setup time"),
    ("From coil", "To coil", "Changeover cost (EUR)"),
    ("Von", "Nach", "Kosten"),
    ("Vorgänger", "Nachfolger", "Rüstzeit [min]"),
    ("Origen", "Destino", "Coste"),
    ("de", "a", "tiempo de cambio"),
    ("De", "Vers", "Coût"),
    ("Bobine précédente", "Bobine suivante", "Durée"),
]
TRIANGLES = {
    "UPPER_ROW": lambda outer, inner: inner > outer,
    "LOWER_COL": lambda outer, inner: inner > outer,
    "LOWER_ROW": lambda outer, inner: inner < outer,
    "UPPER_COL": lambda outer, inner: inner < outer,
    "UPPER_DIAG_ROW": lambda outer, inner: inner >= outer,
    "LOWER_DIAG_COL": lambda outer, inner: inner >= outer,
    "LOWER_DIAG_ROW": lambda outer, inner: inner <= outer,
    "UPPER_DIAG_COL": lambda outer, inner: inner <= outer,
}


@dataclass
class Case:
    """NaN is forbidden. Each coil has an allowed transition to the next, so every list has it."""

    rng: random.Random
    folder: object
    costs: np.ndarray
    names: list[str] | None

    @classmethod
    def drawn(cls, rng, folder):
        size, share = rng.choice([4, 5, 7, 11]), rng.choice([0, 0.3, 0.6])
        step = rng.choice([1, 1, 0.25, 0.01])
        costs = np.array([round(rng.randrange(900) * step, 2) for _ in range(size**2)], float)
        costs[rng.randrange(size**2)] = 0
        costs = costs.reshape(size, size)
        for i, j in np.ndindex(size, size):
            if i == j or (j != i + 1 and rng.random() < share):
                costs[i, j] = np.nan
        ids = rng.sample(range(1, 900), size)
        names = rng.choice(["C{}", "Süd {}", "{:05}", "70{}", "{}-A/b"])
        return cls(rng, folder, costs, [names.format(number) for number in ids])

    def cells(self, ban=-1, diagonal=0):
        def cell(i, j):
            cost = self.costs.item(i, j)
            return (
                diagonal
                if i == j
                else ban
                if np.isnan(cost)
                else int(cost)
                if cost % 1 == 0
                else cost
            )

        return [[cell(i, j) for j in range(len(self.costs))] for i in range(len(self.costs))]

    def labelled(self, corner="coil", **marks):
        """With the columns in another order than the rows."""
        order = self.rng.sample(range(len(self.costs)), len(self.costs))
        rows = zip(self.names, self.cells(**marks), strict=True)
        body = ([name, *(row[n] for n in order)] for name, row in rows)
        return [[corner, *(self.names[n] for n in order)], *body]

    def arcs(self):
        cells = self.cells()
        found = [(i, j) for i, j in np.argwhere(~np.isnan(self.costs))]
        self.rng.shuffle(found)
        return [(self.names[i], self.names[j], cells[i][j]) for i, j in found]

    def frame(self):
        return pd.DataFrame(self.costs, index=self.names, columns=self.names)

    def listed(self):
        return pd.DataFrame(self.arcs(), columns=["from", "to", "cost"])

    def nameless(self):
        self.names = None
        return self

    def symmetric(self):
        upper = np.triu(np.nan_to_num(self.costs, nan=7).round() + 1, 1)
        self.costs = upper + upper.T
        np.fill_diagonal(self.costs, np.nan)
        return self

    def read(self, content, name="a.csv", **options):
        content = content.encode() if isinstance(content, str) else content
        if self.rng.random() < 0.2:
            content, name = gzip.compress(content), f"{name}.gz"
        return cglseq.read(save(self.folder, content, name), **options)

    def read_text(self, rows, **options):
        separator = self.rng.choice(";,\t|")
        mark = "." if separator == "," else self.rng.choice(".,")
        writer = csv.writer(
            text := io.StringIO(),
            delimiter=separator,
            lineterminator=self.rng.choice(["\n", "\r\n"]),
            quoting=self.rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        )
        for row in rows:
            writer.writerow(str(c).replace(".", mark) if isinstance(c, float) else c for c in row)
        encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16"])
        return self.read(text.getvalue().encode(encoding), **options)

    def read_rows(self, rows, **options):
        """As text or as a workbook."""
        if (write := self.rng.choice([*WRITERS, None, None, None])) is None:
            return self.read_text(rows, **options)
        return cglseq.read(write(self.folder, rows), **options)


def with_totals(case):
    header, *body = case.labelled()
    totals = ["Grand Total", *(40 + n for n in range(len(header)))]
    rows = [[*header, "Grand Total", "", "Notes"], *([*row, 99, "", 12] for row in body)]
    return case.read_rows([*rows, [*totals, "", ""], [], ["Checked by", "MES"]])


def in_a_range(case):
    rows = [[1, 2, 3], [], *([9, "", *row, 5] for row in case.labelled()), [4, 4, 4, 4]]
    size = len(case.costs)
    return case.read_rows(rows, cell_range=f"C3:{chr(ord('C') + size)}{size + 3}")


def transposed(case):
    corner = case.rng.choice(
        ["To \\ From", "nach\\von", "Destino \\ Origen", "vers \u2193 / de \u2192"]
    )
    return case.read_rows(list(map(list, zip(*case.labelled(corner), strict=True))))


def as_a_list(case):
    order = case.rng.sample(range(3), 3)
    rows = [case.rng.choice(HEADINGS), *case.arcs()]
    return case.read_rows([[row[n] for n in order] for row in rows])


def with_named_columns(case):
    rows = [["cost", "P", "Q", "R"], *((1, *arc) for arc in case.arcs())]
    return case.read_rows(rows, columns=["p", "q", "r"])


def as_a_triangle(case):
    header, *body = (
        case.symmetric()
        .frame()
        .fillna(0)
        .reset_index()
        .pipe(lambda frame: [["coil", *case.names], *frame.to_numpy().tolist()])
    )
    return case.read_rows([header, *(row[: n + 2] for n, row in enumerate(body))], symmetric=True)


def as_a_tsplib_triangle(case):
    form = case.rng.choice(sorted(TRIANGLES))
    cells, size = case.symmetric().nameless().cells(), len(case.costs)
    weights = [cells[i][j] for i, j in np.ndindex(size, size) if TRIANGLES[form](i, j)]
    body = "".join(f"{weight}{case.rng.choice([' ', chr(10)])}" for weight in weights)
    head = (
        f"TYPE : TSP\nDIMENSION : {size}\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}"
    )
    return case.read(f"{head}\nEDGE_WEIGHT_SECTION\n{body}", "a.tsp")


def as_coordinates(case):
    points = [(case.rng.uniform(-99, 99), case.rng.uniform(-99, 99)) for _ in case.nameless().costs]
    case.costs = np.array(
        [[int(abs(complex(*a) - complex(*b)) + 0.5) for b in points] for a in points]
    )
    lines = "".join(f"{n} {x:.17e} {y!r}\n" for n, (x, y) in enumerate(points, 1))
    head = f"NAME: a\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    return case.read(f"{head}{lines}EOF", "a.tsp")


def written_as(extension):
    def spell(case):
        names = case.names if extension in (".csv", ".json") else case.nameless().names
        cglseq.write(Instance(case.costs, names), path := case.folder / f"a{extension}")
        return cglseq.read(path)

    return spell


def pivoted(case, **options):
    return case.listed().pivot_table(index="from", columns="to", values="cost", **options)


def as_sparse(case):
    i, j = np.nonzero(~np.isnan(case.nameless().costs))
    kind = case.rng.choice([scipy.sparse.coo_array, scipy.sparse.coo_matrix])
    matrix = kind((case.costs[i, j], (i, j)), shape=case.costs.shape)
    return Instance(matrix.asformat(case.rng.choice(["coo", "csr", "csc", "lil", "dok"])))


def as_a_graph(case):
    kind = case.rng.choice([nx.DiGraph, nx.MultiDiGraph, nx.Graph])
    arcs = (case.symmetric() if kind is nx.Graph else case).arcs()
    arcs += [(a, b, cost + 1) for a, b, cost in arcs[:2] if kind is nx.MultiDiGraph]
    graph = kind()
    graph.add_weighted_edges_from(arcs, weight=case.rng.choice(["weight", "cost", "minutes"]))
    return Instance(graph)


def as_nested_dicts(case):
    nested = {}
    for before, after, cost in case.arcs():
        nested.setdefault(before, {})[after] = cost
    return Instance(nested)


def as_columns(case, with_names):
    rows = case.cells(ban=None, diagonal=None)
    columns = {
        name: [row[n] and float(row[n]) for row in rows] for n, name in enumerate(case.names)
    }
    columns = {
        name: [None if c is None else float(c) for c in cells] for name, cells in columns.items()
    }
    return {"coil": case.names, **columns} if with_names else columns


def printed(case):
    cells = case.nameless().cells()
    spell = case.rng.choice(
        [json.dumps, str, lambda c: str(np.array(c)), lambda c: repr(np.array(c))]
    )
    return case.read(spell(cells), "a.txt")


# Each spelling, and the notice that it may draw. The others must read without a word.
SPELLINGS = {
    "bare": (lambda c: c.read_rows(c.nameless().cells(c.rng.choice([-1, "inf"]))), None),
    "labelled": (lambda c: c.read_rows(c.labelled(c.rng.choice(["", "id", "From \\ To"]))), None),
    "header": (lambda c: c.read_rows([c.names, *c.cells()]), "read as coil names"),
    "blanks": (lambda c: c.read_rows(c.labelled(ban="", diagonal="")), "blank"),
    "lookups": (lambda c: c.read_rows(c.labelled(ban="#N/A")), "error value #N/A"),
    "totals": (with_totals, "totals and remarks"),
    "range": (in_a_range, None),
    "transposed": (transposed, "read transposed"),
    "triangle": (as_a_triangle, None),
    "list": (as_a_list, None),
    "named columns": (with_named_columns, None),
    "saved pivot": (lambda c: c.read(pivoted(c).to_csv()), "blank|labels differ"),
    "printed": (printed, None),
    "json records": (lambda c: c.read(c.listed().to_json(orient="records"), "a.json"), None),
    "tsplib triangle": (as_a_tsplib_triangle, None),
    "tsplib coordinates": (as_coordinates, None),
    **{ending: (written_as(ending), None) for ending in (".txt", ".csv", ".json", ".npy")},
    ".atsp": (written_as(".atsp"), "factor of"),
    ".catsp": (written_as(".catsp"), "factor of|plain LKH"),
    "array": (lambda c: Instance(c.costs, c.names), None),
    "nested list": (lambda c: Instance(c.cells(c.rng.choice([None, pd.NA, -1])), c.names), None),
    "pandas": (lambda c: Instance(c.frame().sample(frac=1, axis=1, random_state=1)), None),
    "pandas nullable": (lambda c: Instance(c.frame().convert_dtypes()), None),
    "pandas from csv": (lambda c: Instance(pd.read_csv(io.StringIO(c.frame().to_csv()))), None),
    "pandas list": (lambda c: Instance(c.listed()), None),
    "pandas series": (lambda c: Instance(c.listed().set_index(["to", "from"])["cost"]), None),
    "pivot": (lambda c: Instance(pivoted(c)), None),
    "pivot with margins": (lambda c: Instance(pivoted(c, margins=True, aggfunc="sum")), "totals"),
    "sparse": (as_sparse, None),
    "graph": (as_a_graph, None),
    "pairs": (lambda c: Instance({(a, b): cost for a, b, cost in c.arcs()}), None),
    "triples": (lambda c: Instance(c.arcs()), None),
    "dict of dicts": (as_nested_dicts, None),
    "polars": (lambda c: Instance(pl.DataFrame(as_columns(c, c.rng.random() < 0.5))), None),
    "polars list": (lambda c: Instance(pl.from_pandas(c.listed()).lazy()), None),
    "arrow": (lambda c: Instance(pa.table(as_columns(c, c.rng.random() < 0.5))), None),
    "arrow from pandas": (lambda c: Instance(pa.Table.from_pandas(c.frame())), None),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_an_instance_reads_back(tmp_path, spelling):
    spell, notice = SPELLINGS[spelling]
    for seed in range(ROUNDS):
        case = Case.drawn(random.Random(f"{spelling} {seed}"), tmp_path)
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            if notice:
                warnings.filterwarnings("ignore", f".*({notice})")
            found = spell(case)
        assert sorted(found.names or ()) == sorted(case.names or ()), seed
        # A list has no order of its own.
        order = [found.names.index(name) for name in case.names or ()] or range(len(case.costs))
        assert Instance(found.costs[np.ix_(order, order)]) == Instance(case.costs), seed


def test_a_coil_table_reads_back(tmp_path):
    rules = {"step": {"width": {"limit": 0.3, "cost": 10}}, "category": {"grade": {"cost": 1}}}
    for seed in range(ROUNDS):
        case = Case.drawn(rng := random.Random(seed), tmp_path)
        tenths = np.array([rng.randrange(5, 15) for _ in case.names])
        grades = np.array([rng.choice(["DX53D", "DX54D", "weich ä"]) for _ in case.names])
        steps = abs(tenths[:, None] - tenths)
        expected = Instance(
            np.where(steps > 3, -1, steps + (grades[:, None] != grades)), case.names
        )
        columns = {"coil": case.names, "width": (tenths / 10).tolist(), "grade": grades.tolist()}
        frame, rows = pd.DataFrame(columns), [list(columns), *zip(*columns.values(), strict=True)]
        narrow = frame.astype({"width": "float32"})
        tables = [columns, frame, narrow, frame.to_dict("records"), narrow.to_records(index=False)]
        tables += [pl.from_pandas(narrow), pa.Table.from_pandas(narrow)]
        found = [cglseq.from_table(table, rules) for table in tables]
        found += [case.read_text(rows, rules=rules), case.read_rows(rows, rules=rules)]
        for instance in found:
            assert Instance(instance.costs, instance.names) == expected, seed
