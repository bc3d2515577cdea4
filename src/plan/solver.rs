//! Reads the search and its effort.

use crate::lang::{Reader, Unit, Value};
use crate::solver::{Method, Solver};

pub(super) fn read(reader: &mut Reader) -> Solver {
    let default = Solver::default();
    let method = reader.choice(
        "method",
        default.method,
        &[("alternating", Method::Alternating), ("joint", Method::Joint)],
    );
    let (from_resonance, first_reactance) =
        reader.get("first_loads", Value::word("best_uniform"), |value| match value {
            Value::Number(..) => Ok((false, Some(value.within(Unit::One, -1e6, 1e6)?))),
            _ => value
                .choice(&[("best_uniform", (false, None)), ("resonant", (true, None))])
                .map_err(|_| value.mismatch("best_uniform, resonant or a reactance", None)),
        });
    let mut solver = Solver {
        method,
        from_resonance,
        first_reactance,
        tolerance: reader.quantity("tolerance", default.tolerance, Unit::One, [0.0, 1e3]),
        fallback: reader.flag("fallback", default.fallback),
        ..default
    };
    // The other method's settings are checked, but they stay out of the job and the report.
    let mut unlisted = crate::lang::Used::default();
    for method in [Method::Alternating, Method::Joint] {
        let used = if method == solver.method { &mut *reader.used } else { &mut unlisted };
        let mut reader = Reader {
            scope: reader.scope,
            diagnostics: reader.diagnostics,
            used,
            title: reader.title.clone(),
            blocks: reader.blocks.clone(),
        };
        let read = match method {
            Method::Alternating => Solver {
                rounds: reader.whole("rounds", default.rounds, 0, 100_000),
                load_steps: reader.whole("load_steps", default.load_steps, 0, 100_000),
                position_steps: reader.whole("position_steps", default.position_steps, 0, 100_000),
                ..solver
            },
            Method::Joint => Solver {
                starts: reader.whole("starts", default.starts, 1, 1000),
                evaluations: reader.get("evaluations", Value::word("automatic"), |value| {
                    if value.is_word("automatic") {
                        Ok(None)
                    } else {
                        value.whole(1, 100_000_000).map(Some)
                    }
                }),
                ..solver
            },
        };
        if method == solver.method {
            solver = read;
        }
    }
    solver
}
