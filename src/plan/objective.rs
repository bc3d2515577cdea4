//! Reads a scheme's objective, and makes the target of a fit.

use super::Lowering;
use super::channel_files::{self, Ends};
use crate::C64;
use crate::files::order::group;
use crate::lang::{Converted, Diagnostic, ObjectiveCall, Span, Target, Value};
use crate::linalg::portable;
use crate::model::{Scene, User};
use crate::solver::{Objective, Problem};
use ndarray::Array2;
use std::f64::consts::TAU;

/// The target of a fit is made later, once the users are known.
pub(super) fn read(value: &Value) -> Converted<(Objective, Option<Target>)> {
    let hint = "the objectives are sum_rate, min_rate, least_power(sinr = 10 dB) and fit(identity)";
    Ok(match value {
        Value::Objective(ObjectiveCall::LeastPower(sinr)) => {
            (Objective::LeastPower(libm::pow(10.0, sinr / 10.0)), None)
        }
        Value::Objective(ObjectiveCall::Fit(target)) => {
            (Objective::Fit(Default::default()), Some(target.clone()))
        }
        _ => match Objective::WORDS.iter().find(|(word, _)| value.is_word(word)) {
            Some((_, objective)) => (objective.clone(), None),
            None => return Err(value.mismatch("an objective", hint.to_owned())),
        },
    })
}

/// As the report lists the objective of a saved design.
pub(super) fn written(objective: &Objective) -> Value {
    match objective {
        Objective::LeastPower(sinr) => {
            Value::Objective(ObjectiveCall::LeastPower(10.0 * libm::log10(*sinr)))
        }
        Objective::Fit(_) => Value::word("fit(the saved target)"),
        Objective::SumRate => Value::word("sum_rate"),
        Objective::MinRate => Value::word("min_rate"),
    }
}

/// With a row for each antenna of `scenario`, and a column for each feed port.
pub(super) fn target(
    lowering: &mut Lowering,
    target: &Target,
    scenario: &Problem,
    span: Option<Span>,
) -> Option<Array2<C64>> {
    let shape = (scenario.scene.antenna_count(), scenario.scene.stack.feed_ports());
    let misfit = |found: String, hint: String| {
        let message = format!("{found}, and the effective channel is {} × {}", shape.0, shape.1);
        Diagnostic::new(span, message).hint(hint)
    };
    let matrix = match target {
        Target::Identity => Ok(Array2::from_shape_fn(shape, |(a, b)| f64::from(a == b).into())),
        &Target::Dft([nx, ny]) if shape == (nx * ny, nx * ny) => Ok(dft([nx, ny])),
        Target::Dft([nx, ny]) => Err(misfit(
            format!("this transform is {0} × {0}", nx * ny),
            format!(
                "give the feed `ports = grid({nx}, {ny})`, and one user `antennas = grid({nx}, {ny})`"
            ),
        )),
        Target::File(file) => {
            let of_user = |user: &User| {
                let sites =
                    user.antennas.iter().map(|antenna| [antenna.position[0], antenna.position[1]]);
                group(&Vec::from_iter(sites))
            };
            let Scene { users, stack, .. } = &scenario.scene;
            let ends = Ends {
                antennas: users.iter().map(of_user).collect(),
                ports: vec![group(&stack.planes[0].ports)],
            };
            return channel_files::target(lowering, file, span, &ends);
        }
    };
    lowering.diagnostics.keep(matrix)
}

/// e^{−2πi (x x'/nx + y y'/ny)}, with the sites at both ends in the serpentine order of `grid`.
fn dft([nx, ny]: [usize; 2]) -> Array2<C64> {
    let site =
        |n: usize| [if (n / nx).is_multiple_of(2) { n % nx } else { nx - 1 - n % nx }, n / nx];
    Array2::from_shape_fn((nx * ny, nx * ny), |(a, b)| {
        let ([x, y], [u, v]) = (site(a), site(b));
        let turns = (x * u % nx) as f64 / nx as f64 + (y * v % ny) as f64 / ny as f64;
        portable::exp(C64::new(0.0, -TAU * turns))
    })
}
