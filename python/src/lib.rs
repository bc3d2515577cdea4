//! `sfm._core`: passes Python's values to `sfm::notebook`, and lets go of the GIL while that works.

use numpy::{IntoPyArray, PyArray2, PyArrayDyn, PyReadonlyArray2, PyReadonlyArrayDyn, ToPyArray};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sfm::C64;
use sfm::notebook::{self, Array, Watch};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Duration;

pyo3::create_exception!(
    sfm,
    StudyError,
    PyValueError,
    "A study that `sfm check` would refuse, with its message."
);

type Matrix<'py, T = C64> = Bound<'py, PyArray2<T>>;
/// The gradients by the loads and by the positions.
type Gradient<'py> = (Bound<'py, PyArrayDyn<C64>>, Option<Matrix<'py, f64>>);

#[pyclass(frozen)]
struct Study(notebook::Study);

#[pymethods]
impl Study {
    #[new]
    fn new(
        py: Python,
        path: PathBuf,
        text: Option<&str>,
        overrides: Vec<String>,
    ) -> PyResult<Self> {
        py.detach(|| notebook::Study::load(&path, text, &overrides))
            .map(Self)
            .map_err(StudyError::new_err)
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    /// Calls `progress` with the rows done and the rows in all. An exception from it, or from a signal, stops the run.
    fn solve(
        &self,
        py: Python,
        threads: Option<usize>,
        cache: Option<PathBuf>,
        progress: &Bound<PyAny>,
    ) -> PyResult<Solved> {
        let (study, watch, (sender, receiver)) =
            (self.0.clone(), Arc::<Watch>::default(), mpsc::channel());
        let (shared_watch, receiver) = (watch.clone(), Mutex::new(receiver));
        std::thread::Builder::new().spawn(move || {
            drop(sender.send(study.solve(threads, cache.as_deref(), &shared_watch)))
        })?;
        loop {
            match py.detach(|| lock(&receiver).recv_timeout(Duration::from_millis(100))) {
                Ok(solved) => return solved.map(Solved).map_err(PyRuntimeError::new_err),
                Err(mpsc::RecvTimeoutError::Timeout) => {}
                Err(error) => return Err(PyRuntimeError::new_err(error.to_string())),
            }
            let told = py
                .check_signals()
                .and_then(|()| progress.call1((watch.done.load(Relaxed), self.0.size())));
            told.inspect_err(|_| watch.stop.store(true, Relaxed))?;
        }
    }
}

#[pyclass(frozen)]
struct Solved(notebook::Solved);

#[pymethods]
impl Solved {
    fn json(&self, py: Python, designs: bool) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.json(designs)).map_err(PyRuntimeError::new_err)
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        py.detach(|| self.0.warnings()).map_err(PyRuntimeError::new_err)
    }

    fn arrays<'py>(
        &self,
        py: Python<'py>,
        row: usize,
    ) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        let convert = |(name, array)| match array {
            Array::Real(array) => (name, array.into_pyarray(py).into_any()),
            Array::Complex(array) => (name, array.into_pyarray(py).into_any()),
            Array::Text(text) => (name, pyo3::types::PyString::new(py, &text).into_any()),
        };
        Ok(py
            .detach(|| self.0.arrays(row))
            .map_err(PyValueError::new_err)?
            .into_iter()
            .map(convert)
            .collect())
    }

    fn html(&self, py: Python) -> PyResult<String> {
        py.detach(|| self.0.html()).map_err(PyRuntimeError::new_err)
    }

    fn report(&self, py: Python, folder: PathBuf) -> PyResult<String> {
        py.detach(|| self.0.report(&folder)).map_err(PyOSError::new_err)
    }
}

#[pyclass(frozen)]
struct Stack(Mutex<notebook::Stack>);

#[pyclass(frozen)]
struct Response(notebook::Response);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

// Arrays are copied before the GIL goes, since another thread could then write to them.
#[pymethods]
impl Stack {
    #[new]
    fn new(
        py: Python,
        study: &Study,
        row: usize,
        channels: Option<PyReadonlyArray2<C64>>,
    ) -> PyResult<Self> {
        let channels = channels.map(|array| array.as_array().to_owned());
        let stack = py.detach(|| {
            notebook::Stack::new(&study.0, row, channels.as_ref().map(|array| array.view()))
        });
        Ok(Self(stack.map_err(PyValueError::new_err)?.into()))
    }

    /// The ports' positions, the number of feed ports, and the power limit.
    fn facts<'py>(&self, py: Python<'py>) -> (Matrix<'py, f64>, usize, f64) {
        let stack = lock(&self.0);
        (stack.positions().into_pyarray(py), stack.feed_ports(), stack.power())
    }

    fn multiport<'py>(
        &self,
        py: Python<'py>,
        positions: Option<PyReadonlyArray2<f64>>,
    ) -> PyResult<[Matrix<'py>; 2]> {
        let positions = positions.map(|array| array.as_array().to_owned());
        let arrays =
            py.detach(|| lock(&self.0).multiport(positions.as_ref().map(|array| array.view())));
        Ok(arrays.map_err(PyValueError::new_err)?.map(|array| array.into_pyarray(py)))
    }

    /// The response of the stack under `loads`, with its channel and its input impedance.
    fn respond<'py>(
        &self,
        py: Python<'py>,
        loads: PyReadonlyArrayDyn<C64>,
        positions: Option<PyReadonlyArray2<f64>>,
    ) -> PyResult<(Response, Matrix<'py>, Matrix<'py>)> {
        let (loads, positions) =
            (loads.as_array().to_owned(), positions.map(|array| array.as_array().to_owned()));
        let response = py.detach(|| {
            lock(&self.0).respond(loads.view(), positions.as_ref().map(|array| array.view()))
        });
        let response = response.map_err(PyValueError::new_err)?;
        let [channel, impedance] =
            [&response.channel, &response.input_impedance].map(|array| array.to_pyarray(py));
        Ok((Response(response), channel, impedance))
    }

    fn pull_back<'py>(
        &self,
        py: Python<'py>,
        response: &Response,
        by_channel: PyReadonlyArray2<C64>,
        by_impedance: PyReadonlyArray2<C64>,
    ) -> PyResult<Gradient<'py>> {
        let [by_channel, by_impedance] =
            [by_channel, by_impedance].map(|array| array.as_array().to_owned());
        let gradients = py.detach(|| {
            lock(&self.0).pull_back(&response.0, by_channel.view(), by_impedance.view())
        });
        let (by_loads, by_positions) = gradients.map_err(PyValueError::new_err)?;
        Ok((by_loads.into_pyarray(py), by_positions.map(|array| array.into_pyarray(py))))
    }
}

#[pymethods]
impl Response {
    fn induction<'py>(&self, py: Python<'py>) -> Matrix<'py> {
        self.0.induction().into_pyarray(py)
    }
}

#[pyfunction]
fn command_line(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| notebook::command_line(arguments))
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("StudyError", module.py().get_type::<StudyError>())?;
    module.add_class::<Study>()?;
    module.add_class::<Solved>()?;
    module.add_class::<Stack>()?;
    module.add_class::<Response>()?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
