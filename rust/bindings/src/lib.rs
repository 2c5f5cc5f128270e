//! The extension module `cglseq._core`. Each file converts, calls and maps errors for one topic.

mod callback;
mod campaigns;
mod casting;
mod constrained;
mod control;
mod feasibility;
mod jobshop;
mod lp;
mod published;
mod sequencing;
mod torpedo;

use pyo3::prelude::*;

type Register = fn(&Bound<'_, PyModule>) -> PyResult<()>;

const TOPICS: [(&str, Register); 10] = [
    ("campaigns", campaigns::register),
    ("casting", casting::register),
    ("constrained", constrained::register),
    ("control", control::register),
    ("feasibility", feasibility::register),
    ("jobshop", jobshop::register),
    ("lp", lp::register),
    ("published", published::register),
    ("sequencing", sequencing::register),
    ("torpedo", torpedo::register),
];

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    // The library prints nothing: a panic's message travels in its exception instead. The hook
    // belongs to this extension's own copy of the standard library.
    std::panic::set_hook(Box::new(|_| {}));
    let py = module.py();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    let loaded = py.import("sys")?.getattr("modules")?;
    for (name, register) in TOPICS {
        let path = format!("cglseq._core.{name}");
        let topic = PyModule::new(py, &path)?;
        register(&topic)?;
        module.add(name, &topic)?;
        loaded.set_item(path, topic)?;
    }
    Ok(())
}
