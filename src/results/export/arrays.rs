//! One design's matrices, and the metrics of every row, as named arrays for NumPy and MATLAB.

use crate::C64;
use crate::files::arrays::Array;
use crate::plan::Slot;
use crate::record::FORMAT;
use crate::results::Results;
use crate::solver::forward::Bare;
use crate::solver::{Metric, Tuning};
use ndarray::{Array1, Array2, arr0};

fn real(values: impl IntoIterator<Item = f64>) -> Array {
    Array::Real(Array1::from_iter(values).into_dyn())
}

/// `None` if the row has no design.
pub(crate) fn of_row(results: &Results, slot: Slot) -> Option<Vec<(String, Array)>> {
    let (problem, design) = results.design(slot)?;
    let stack = problem.scene.stack.moved_to(&design.sites);
    let (row, is_sparse) = (results.row(slot).as_ref().ok()?, problem.is_beyond_dense());
    let model = problem.belief.scored_model();
    let mut bare = if is_sparse {
        Bare::new(&problem, &design.sites, model)
    } else {
        Bare::dense(&problem.scene, &design.sites, model)
    };
    let response = bare.response(&design.tuning).ok()?;
    let complex = |matrix: Array2<C64>| Array::Complex(matrix.into_dyn());
    let scalar = |value: f64| Array::Real(arr0(value).into_dyn());
    let points = |points: Vec<[f64; 3]>| Array::Real(Array2::from(points).into_dyn());
    let (scene, receivers) = (&problem.scene, problem.receivers());
    let mut arrays = vec![
        ("format", scalar(FORMAT.into())),
        ("description", Array::Text(results.plan.describe(slot))),
        ("W", complex(design.precoder().clone())),
        ("G", complex(bare.channel())),
        ("G_eff", complex(response.channel)),
        ("positions", points(stack.positions())),
        ("user_positions", points(scene.antennas().map(|antenna| antenna.position).collect())),
        (
            "weights",
            real(scene.users.iter().flat_map(|user| user.antennas.iter().map(|_| user.weight))),
        ),
        (
            "user_of_antenna",
            real(
                receivers
                    .antennas
                    .iter()
                    .enumerate()
                    .flat_map(|(user, rows)| rows.clone().map(move |_| user as f64)),
            ),
        ),
        ("user_of_stream", real(receivers.of_streams().into_iter().map(|user| user as f64))),
        ("power", scalar(problem.criterion.budget.power)),
        ("user_rates", real(row.user_rates.iter().copied())),
    ];
    let rate = problem.belief.scored(Metric::Rate);
    arrays.push((rate.name(), scalar(*row.metrics.get(&rate)?)));
    arrays.extend(design.tuning.phases().map(|phases| ("phases", real(phases.iter().copied()))));
    if let Tuning::Susceptances(_) = design.tuning {
        arrays.push(("Theta", complex(design.tuning.theta(stack.atoms())?.matrix())));
    }
    if let (Bare::Multiport(multiport), Some(loads)) = (bare, design.tuning.loads()) {
        let is_open =
            (0..loads.size()).map(|atom| f64::from(loads.open().binary_search(&atom).is_ok()));
        arrays.extend([
            ("is_open", real(is_open)),
            ("Z_in", complex(response.input_impedance)),
            ("B", complex(response.induction)),
        ]);
        if is_sparse {
            let entries = loads.entries.iter().map(|entry| {
                [entry.row.into(), entry.column.into(), entry.impedance.re, entry.impedance.im]
            });
            arrays
                .push(("M_entries", Array::Real(Array2::from(Vec::from_iter(entries)).into_dyn())));
        } else {
            let part = |of: fn(C64) -> f64| Array::Real(loads.matrix().mapv(of).into_dyn());
            arrays.extend([
                ("Z", complex(multiport.impedance)),
                ("X", part(|m| m.im)),
                ("R_M", part(|m| m.re)),
            ]);
        }
    }
    if problem.samples.count() > 1 {
        let precoders = ndarray::stack(
            ndarray::Axis(0),
            &Vec::from_iter(design.precoders.iter().map(|precoder| precoder.view())),
        )
        .ok()?;
        arrays.extend([
            ("subcarriers", real(problem.samples.ratios())),
            ("subcarrier_rates", real(row.subcarrier_rates.iter().copied())),
            ("W_band", Array::Complex(precoders.into_dyn())),
            ("centre_rate", scalar(*row.metrics.get(&Metric::CentreRate)?)),
        ]);
    }
    arrays.extend(
        problem.criterion.objective.target().map(|target| ("target", complex(target.clone()))),
    );
    let of_all = Metric::ALL.iter().filter_map(|metric| {
        let values: Vec<Option<f64>> = results
            .plan
            .slots()
            .map(|slot| results.row(slot).as_ref().ok()?.metrics.get(metric).copied())
            .collect();
        // These formats have no other way to mark a missing number.
        values.iter().any(Option::is_some).then(|| {
            (
                format!("all_{}", metric.name()),
                real(values.iter().map(|value| value.unwrap_or(f64::NAN))),
            )
        })
    });
    Some(arrays.into_iter().map(|(name, array)| (name.to_owned(), array)).chain(of_all).collect())
}
