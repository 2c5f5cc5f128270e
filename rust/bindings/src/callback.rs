//! Calls the user's Python code in a way that survives the interpreter's exit.
//!
//! Before 3.14, Python ends a daemon thread that wants the GIL during shutdown with `pthread_exit`.
//! That unwinds the stack, and unwinding through a solver's frames aborts the process. Python 3.14
//! parks such a thread instead. PyO3 does so where it takes the GIL itself, but not where the Python
//! code that it calls lets go of the GIL and takes it again.

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

type Call = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
type UnwindingCall = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;

/// Keeps a thread that is being unwound where it is, until the process ends.
struct ParkOnUnwind;

impl Drop for ParkOnUnwind {
    fn drop(&mut self) {
        loop {
            std::thread::park();
        }
    }
}

/// `function(*arguments)`. It never returns if the interpreter ends this thread meanwhile.
#[expect(unsafe_code, reason = "PyO3 has no call that may unwind")]
pub fn call<'py>(
    function: &Bound<'py, PyAny>,
    arguments: &Bound<'py, PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    // SAFETY: the two ABIs differ only in whether the callee may unwind.
    let call = unsafe { std::mem::transmute::<Call, UnwindingCall>(ffi::PyObject_CallObject) };
    let guard = ParkOnUnwind;
    // If the optimiser saw which function this is, it would trust its declaration and drop the guard.
    // SAFETY: the thread is attached, and both objects outlive the call.
    let answer = unsafe { std::hint::black_box(call)(function.as_ptr(), arguments.as_ptr()) };
    std::mem::forget(guard);
    // SAFETY: the answer is a new reference, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(function.py(), answer) }
}
