"""`cglseq generate`: write a generated campaign."""

import argparse

from cglseq._base.errors import InputError
from cglseq._cli.common import FEASIBLE, add_outputs, check_output, write_each
from cglseq._files.files import as_path, write_atomically
from cglseq._files.table_output import TABLE_EXTENSIONS, write_tables
from cglseq._sequencing.formats.write import EXTENSIONS, matrix_text, write
from cglseq._sequencing.generate import generate, rules_text
from cglseq._sequencing.generate_pool import pool_rules_text
from cglseq._sequencing.model.tables.coil_table import original_name


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("coils", type=int, metavar="COILS", help="the number of coils in each campaign")
    add("--seed", type=int, default=0, metavar="N", help="the same seed gives the same coils")
    add("--no-twins", action="store_true", help="make no two coils alike")
    add("--campaigns", type=int, default=1, metavar="N", help="default: 1")
    add("--stock", type=int, default=0, metavar="N", help="add coils that need not run")
    add("--pool", action="store_true", help="make an order book with dates, and a day's rules")
    add_outputs(parser, f"{', '.join(EXTENSIONS)} (default: print the matrix)")
    what = "write the rules here, and a coil table to OUT"
    add("--write-rules", action="append", default=[], metavar="TOML", help=what)
    add("--json", action="store_true", help="print the instance as JSON and nothing else")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    outputs, rules = arguments.output, arguments.write_rules
    if rules and not outputs:
        raise InputError("--write-rules needs -o with a .csv or .xlsx file for the coil table")
    extensions = [as_path(output).suffix.lower() for output in outputs]
    for output, extension in zip(outputs, extensions, strict=True):
        if extension == ".xlsx" and not rules:
            raise InputError(
                f"{output}: a workbook holds a coil table; add --write-rules line.toml"
            )
        check_output(output, TABLE_EXTENSIONS if rules else EXTENSIONS)
    for path in rules:
        check_output(path, (".toml",))
    keeps_roles = rules or (set(extensions) == {".json"} if outputs else arguments.json)
    if (arguments.campaigns > 1 or arguments.stock > 0) and not keeps_roles:
        raise InputError(
            "a matrix has no place for campaigns or stock; use .json, or --write-rules for a table"
        )
    if arguments.pool and not keeps_roles:
        raise InputError(
            "a matrix has no place for a pool; use .json, or --write-rules for a table"
        )
    instance = generate(
        arguments.coils,
        seed=arguments.seed,
        twins=not arguments.no_twins,
        campaigns=arguments.campaigns,
        stock=arguments.stock,
        pool=arguments.pool,
    )
    if rules:
        columns = instance.columns
        # The rules make the copies of dummy coils again.
        rows = (
            row for row in zip(*columns.values(), strict=True) if original_name(row[0]) == row[0]
        )
        tables = {"Coils": [list(columns), *rows]}
        text = pool_rules_text(arguments.coils) if arguments.pool else rules_text()
        write_each(
            [*outputs, *rules],
            lambda path: (
                write_atomically(path, text) if path in rules else write_tables(path, tables)
            ),
        )
    else:
        write_each(outputs, lambda path: write(instance, path))
    if arguments.json:
        print(instance.to_json())
    elif outputs:
        print(f"Wrote {', '.join([*outputs, *rules])}: {instance._summary()}")
    else:
        print(matrix_text(instance), end="")
    return FEASIBLE
