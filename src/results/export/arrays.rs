//! One design's matrices, and the metrics of every row, as named arrays for NumPy and MATLAB.

use crate::C64;
use crate::files::arrays::Array;
use crate::plan::Slot;
use crate::record::FORMAT;
use crate::results::Results;
use crate::solver::Metric;
use ndarray::{Array1, Array2, arr0};

fn real(values: impl IntoIterator<Item = f64>) -> Array {
    Array::Real(Array1::from_iter(values).into_dyn())
}

/// `None` if the row has no design.
pub(crate) fn of_row(results: &Results, slot: Slot) -> Option<Vec<(String, Array)>> {
    let (job, design) = results.design(slot)?;
    let stack = job.scene.stack.moved_to(&design.sites);
    let (row, is_sparse) = (results.row(slot).as_ref().ok()?, job.is_beyond_dense());
    let multiport = match is_sparse {
        true => job.multiport(&design.sites, job.belief.scored_model()),
        false => job.scene.multiport(&design.sites, job.belief.scored_model()),
    };
    let response = multiport.terminate(&design.loads)?;
    let network = if is_sparse { Array2::zeros((0, 0)) } else { design.loads.matrix() };
    let complex = |matrix: Array2<C64>| Array::Complex(matrix.into_dyn());
    let scalar = |value: f64| Array::Real(arr0(value).into_dyn());
    let points = |points: Vec<[f64; 3]>| Array::Real(Array2::from(points).into_dyn());
    let (scene, receivers) = (&job.scene, job.receivers());
    let mut own = vec![
        ("format", scalar(FORMAT.into())),
        ("description", Array::Text(results.plan.describe(slot))),
        ("Z", complex(multiport.impedance)),
        ("X", Array::Real(network.mapv(|m| m.im).into_dyn())),
        ("R_M", Array::Real(network.mapv(|m| m.re).into_dyn())),
        (
            "is_open",
            real(
                (0..design.loads.size())
                    .map(|atom| f64::from(design.loads.open().binary_search(&atom).is_ok())),
            ),
        ),
        ("W", complex(design.precoder().clone())),
        ("G", complex(multiport.channel)),
        ("G_eff", complex(response.channel)),
        ("Z_in", complex(response.input_impedance)),
        ("B", complex(response.induction)),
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
        ("power", scalar(job.criterion.budget.power)),
        ("user_rates", real(row.user_rates.iter().copied())),
    ];
    let rate = if job.belief.is_textbook() { Metric::PromisedRate } else { Metric::Rate };
    own.push((rate.name(), scalar(*row.metrics.get(&rate)?)));
    if job.belief.is_textbook() {
        own.retain(|(name, _)| !["Z", "X", "R_M", "is_open", "Z_in", "B"].contains(name));
        own.push(("phases", real(design.loads.phases())));
    }
    if is_sparse {
        own.retain(|(name, _)| !["Z", "X", "R_M"].contains(name));
        let entries = design
            .loads
            .entries
            .iter()
            .map(|own| [own.row.into(), own.column.into(), own.impedance.re, own.impedance.im]);
        own.push(("M_entries", Array::Real(Array2::from(Vec::from_iter(entries)).into_dyn())));
    }
    if job.samples.count() > 1 {
        let precoders = ndarray::stack(
            ndarray::Axis(0),
            &Vec::from_iter(design.precoders.iter().map(|precoder| precoder.view())),
        )
        .ok()?;
        own.extend([
            ("subcarriers", real(job.samples.ratios())),
            ("subcarrier_rates", real(row.subcarrier_rates.iter().copied())),
            ("W_band", Array::Complex(precoders.into_dyn())),
            ("centre_rate", scalar(*row.metrics.get(&Metric::CentreRate)?)),
        ]);
    }
    own.extend(job.criterion.objective.target().map(|target| ("target", complex(target.clone()))));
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
    Some(own.into_iter().map(|(name, array)| (name.to_owned(), array)).chain(of_all).collect())
}
