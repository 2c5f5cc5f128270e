"""Where the classes and functions that released pickles name have moved to."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each old module, and the modules that now hold what a pickle may want from it.
MOVED: dict[str, tuple[str, ...]] = {
    "_batch": ("_sequencing.solve.batch",),
    "_campaigns": (),
    "_campaigns.chaining": ("_sequencing.solve.chaining",),
    "_campaigns.result": ("_sequencing.model.chain_result",),
    "_diagnosis": (),
    "_diagnosis.explaining": ("_sequencing.diagnosis.explaining",),
    "_diagnosis.repairing": ("_sequencing.diagnosis.repairing",),
    "_diagnosis.results": ("_sequencing.diagnosis.results",),
    "_errors": ("_base.errors",),
    "_evaluate": ("_sequencing.model.evaluate",),
    "_figures": ("_files.figures",),
    "_generate": ("_sequencing.generate",),
    "_instance": ("_sequencing.model.instance",),
    "_io": (),
    "_io.read": ("_sequencing.formats.read",),
    "_io.workbook": ("_files.grid",),
    "_io.write": ("_sequencing.formats.write",),
    "_published": (),
    "_published.intervals": ("_sequencing.solve.intervals",),
    "_published.params": ("_sequencing.solve.published.params",),
    "_report": (),
    "_report.write": ("_sequencing.report.write",),
    "_result": ("_sequencing.model.result",),
    "_run": ("_base.run",),
    "_solve": ("_sequencing.solve.solving",),
    "_tables": ("_sequencing.formats.from_table",),
    "_tables.coil_table": ("_sequencing.model.tables.coil_table",),
    "_tables.rules": ("_sequencing.model.tables.rules", "_sequencing.model.tables.step_rule"),
}


class OldNames:
    """Imports an old module as a stand-in that holds the names of its new homes."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "cglseq" or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.partition(".")[2]]:
            names = vars(importlib.import_module(f"cglseq.{home}"))
            vars(module).update(item for item in names.items() if not item[0].startswith("__"))


def install() -> None:
    sys.meta_path.append(OldNames())
