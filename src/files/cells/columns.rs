//! What the columns of a unit cell's table hold, from their names.

use crate::files::frequencies;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Impedance,
    Reflection,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Whole,
    Real,
    Imaginary,
    Magnitude,
    /// The square of that.
    Power,
    /// In dB, times this sign: a loss is written as a positive number.
    Level(f64),
    /// In units of so many radians, if the name says.
    Phase(Option<f64>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// In units of so many hertz, if the name says.
    Frequency(Option<f64>),
    /// With the size of its unit. A bare magnitude or phase does not say of what.
    Value(Option<Quantity>, Part, f64),
    /// Such as a transmission.
    Ignored,
    Other,
}

/// Reads `Freq [GHz]`, `R (ohm)`, `im(Z)`, `dB(S(1,1))`, `|Γ|`, `S11 phase (deg)` and the like.
pub(super) fn role(name: &str) -> Role {
    // HFSS puts the other variables after a dash, and CST a comma between the ports.
    let name = name
        .split(" - ")
        .next()
        .unwrap_or(name)
        .to_lowercase()
        .replace('°', " deg ")
        .replace('∠', " phase ");
    let name = with_numbered_ports(name);
    let name = ["s(1,1)", "s1,1", "s_11"].iter().fold(name, |name, own| name.replace(own, " s11 "));
    let name = ["s(2,1)", "s2,1", "s_21"].iter().fold(name, |name, own| name.replace(own, " s21 "));
    let words =
        Vec::from_iter(name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let has = |known: &str| known.split(' ').any(|word| words.contains(&word));
    let starts = |known: &str| known.split(' ').any(|word| words.first() == Some(&word));

    if has("freq frequency") || starts("f") {
        return Role::Frequency(words.iter().find_map(|word| frequencies::unit(word)));
    } else if has("s21 s12 s22 transmission") {
        return Role::Ignored;
    }
    let size = if has("kohm kω") { 1e3 } else { 1.0 };
    let is_bare = words.len() == 1 || has("ohm ohms ω kohm kω");
    let quantity = if has("s11 gamma γ reflection reflectance refl") {
        Some(Quantity::Reflection)
    } else {
        (has("impedance zin z11 zl zload") || has("z") && !has("mm m cm"))
            .then_some(Quantity::Impedance)
    };
    let part = if has("resistance") || is_bare && starts("r rs") {
        return Role::Value(Some(Quantity::Impedance), Part::Real, size);
    } else if has("reactance") || is_bare && starts("x xs") {
        return Role::Value(Some(Quantity::Impedance), Part::Imaginary, size);
    } else if has("phase ang cang arg") || has("angle deg degrees rad") && quantity.is_some() {
        let degrees = has("deg degree degrees").then_some(std::f64::consts::PI / 180.0);
        Part::Phase(degrees.or(has("rad radian radians").then_some(1.0)))
    } else if has("re real") {
        Part::Real
    } else if has("im imag imaginary") {
        Part::Imaginary
    } else if has("db")
        && (quantity.is_some() || words.len() == 1 || has("mag magnitude amplitude amp loss"))
    {
        Part::Level(if has("loss") { -1.0 } else { 1.0 })
    } else if has("reflectance") || name.contains("^2") || name.contains("|²") {
        Part::Power
    } else if has("mag magnitude amplitude amp abs") || name.contains('|') {
        Part::Magnitude
    } else if quantity.is_some() {
        Part::Whole
    } else {
        return Role::Other;
    };
    Role::Value(quantity.or(has("ohm ohms ω kohm kω").then_some(Quantity::Impedance)), part, size)
}

/// HFSS names its ports, as in `S(FloquetPort1:1,FloquetPort1:1)`. The same one twice is a reflection.
fn with_numbered_ports(name: String) -> String {
    let named = name.split_once("s(").and_then(|(before, rest)| {
        let (ports, after) = rest.split_once(')')?;
        let (to, from) = ports.split_once(',').filter(|_| ports.contains(char::is_alphabetic))?;
        Some(format!("{before} {} {after}", if to.trim() == from.trim() { "s11" } else { "s21" }))
    });
    named.unwrap_or(name)
}

/// Whether the unit in a column's name is that of a loss; `None` if it has no known unit.
pub(super) fn is_of_loss(name: &str) -> Option<bool> {
    let name = name.to_lowercase();
    let has = |known: &str| {
        name.split(|c: char| !c.is_alphanumeric())
            .any(|word| known.split(' ').any(|own| own == word))
    };
    let is_loss = has("db ohm ohms ω");
    (is_loss || has("v mv volt volts a ma pf ff nh mm um µm deg state bit bits code index"))
        .then_some(is_loss)
}
