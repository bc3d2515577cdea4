//! Loads that a study writes as components: `series(5 ohm, 30 pH)` and `parallel(10 kohm, 25 fF)`.

use super::{Arguments, Checked, Converted, Diagnostic, Unit, Value};
use crate::files::cells::Circuit;
use crate::limits;
use std::rc::Rc;

/// Calls `series` or `parallel`.
pub(super) fn call(name: &str, arguments: &mut Arguments) -> Checked<Value> {
    let mut parts = vec![arguments.take("a", Value::circuit)?];
    while let Some(part) = arguments.optional("b", Value::circuit)? {
        parts.push(part);
    }
    let circuit = if name == "series" { Circuit::Series(parts) } else { Circuit::Parallel(parts) };
    if circuit.size() > limits::CIRCUIT_PARTS {
        let message =
            format!("this circuit has more than the limit of {} parts", limits::CIRCUIT_PARTS);
        return Err(Diagnostic::limit(arguments.span, message));
    }
    Ok(Value::Circuit(Rc::new(circuit)))
}

impl Value {
    pub(crate) fn circuit(&self) -> Converted<Circuit> {
        match *self {
            Self::Circuit(ref circuit) => Ok(Circuit::clone(circuit)),
            Self::Number(_, unit @ Unit::Resistance) => {
                self.within(unit, 0.0, 1e12).map(Circuit::Resistor)
            }
            Self::Number(_, unit @ Unit::Inductance) => {
                Ok(Circuit::Inductor(self.within(unit, 0.0, 1e12)? * 1e-9))
            }
            Self::Number(_, unit @ Unit::Capacitance) => {
                Ok(Circuit::Capacitor(self.within(unit, 0.0, 1e12)? * 1e-12))
            }
            _ => Err(self.mismatch(
                "a component",
                "write its unit, as in `series(5 ohm, 0.3 nH, 0.1 pF)`".to_owned(),
            )),
        }
    }
}
