//! Checks a study's blocks against their table, and lists the language's fixed words.

use super::ast::{Block, Setting};
use super::blocks::{Identity, KINDS, Kind};
use super::{Diagnostic, Diagnostics, suggest};

/// Whether a setting of a report's block came after the first release. An axis of the same name
/// is then still a filter.
pub(crate) fn is_later(kind: &str, setting: &str) -> bool {
    matches!((kind, setting), (_, "width" | "paper_drops") | ("plot", "value"))
}

pub(super) const CONSTANTS: &[&str] = &["λ", "lambda", "pi", "π"];
pub(crate) const PATTERNS: &[&str] =
    &["diagonal", "tree", "vertical", "vertical_full", "full_layer", "stackwide"];
pub(crate) const SCHEMES: &[&str] = &["MIMO", "DIRECT", "MA", "FAS", "NPM", "CAS", "HUB", "GIVEN"];

/// The names that stand for themselves, besides patterns and schemes.
pub(super) const WORDS: &[&str] = &[
    "true",
    "false",
    "none",
    "point",
    "fixed",
    "movable",
    "optimized",
    "open",
    "resonant",
    "given",
    "exact",
    "forward",
    "cascade_direct",
    "cascade",
    "uncoupled_cascade",
    "phase_mask",
    "norm",
    "projection",
    "placed",
    "random",
    "alternating",
    "joint",
    "best_uniform",
    "reactance",
    "susceptance",
    "automatic",
    "linear",
    "log",
    "lines",
    "bars",
    "locus",
    "cdf",
    "heat_map",
    "separate",
    "column",
    "page",
    "line_of_sight",
    "rayleigh",
    "sinc",
    "free_space",
    "all",
    "sheets",
    "last",
    "engineering",
    "physics",
    "uncoupled",
    "ideal_mask",
    "ideal_surface",
    "identity",
    "mrt",
    "zf",
    "rzf",
    "power_only",
    "equal",
    "water_filling",
    "serpentine",
    "rows",
    "columns",
    "travelling",
    "power",
    "pseudo",
    "short",
    "impedance",
    "admittance",
    "scattering",
    "matched",
    "band",
    "centre",
    "center",
    "perfect",
];

pub(super) fn kind_of(block: &Block) -> Option<&'static Kind> {
    KINDS.iter().find(|kind| kind.name() == block.kind.text)
}

/// The place of a kind of block in a study's usual order.
pub(crate) fn rank(kind: &str) -> Option<usize> {
    KINDS.iter().position(|known| known.name() == kind)
}

/// The kinds of block, in a study's usual order.
pub(crate) fn kinds() -> impl Iterator<Item = &'static str> {
    KINDS.iter().map(|kind| kind.name())
}

pub(crate) fn declared_settings<'a>(kind: &str) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
    let settings =
        KINDS.iter().find(|known| known.name() == kind).map_or(&[][..], |known| known.settings);
    settings.iter().map(|setting| setting.name)
}

/// What a setting of this kind of block is for, in the manual's words.
pub(crate) fn meaning(kind: &str, name: &str) -> Option<(&'static str, &'static str)> {
    let kinds = KINDS.iter().filter(|known| [kind, lender(kind)].contains(&known.name()));
    let mut settings =
        kinds.flat_map(|known| known.settings.iter().map(move |setting| (known.name(), setting)));
    settings
        .find(|(_, setting)| setting.name == name)
        .map(|(kind, setting)| (kind, setting.meaning))
}

/// The kind of block whose settings this kind takes too, or else nothing.
pub(crate) fn lender(kind: &str) -> &'static str {
    match kind {
        "scheme" => "solver",
        "matrix" => "touchstone",
        _ => "",
    }
}

/// The fixed settings of a kind of block, with those that it takes from another.
pub(crate) fn settings_of<'a>(kind: &str) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
    declared_settings(kind).chain(declared_settings(lender(kind)))
}

/// Whether a block describes what is solved, and is no sweep, curve or part of the report.
pub(crate) fn is_scenario(block: &Block) -> bool {
    kind_of(block).is_some_and(|kind| !kind.open)
}

/// Whether a setting of a sweep or a curve gives a variable its value.
pub(crate) fn rebinds(block: &Block, setting: &Setting) -> bool {
    setting.is_axis
        || (block.kind.text == "sweep"
            && !settings_of("sweep").any(|name| name == setting.name.text))
}

/// Checks what can be checked without evaluating anything, and says whether the block can be used.
pub(super) fn check(block: &Block, diagnostics: &mut Diagnostics) -> bool {
    let name = block.kind.text.as_str();
    let Some(kind) = kind_of(block) else {
        let hint = suggest(name, KINDS.iter().map(|kind| kind.name()).chain(["let", "include"]));
        diagnostics
            .push(Diagnostic::new(block.kind.span, format!("unknown block `{name}`")).hint(hint));
        return false;
    };
    match (&block.label, kind.identity) {
        (None, Identity::Named) => {
            diagnostics.push(
                Diagnostic::new(block.kind.span, format!("this {name} needs a name"))
                    .hint(format!("write `{name} my_{name} {{ … }}`")),
            );
            return false;
        }
        (Some(label), Identity::Single) if name != "study" => {
            diagnostics.push(
                Diagnostic::new(label.span, format!("`{name}` takes no name"))
                    .hint(format!("remove the name; a study has one `{name}` block")),
            );
        }
        _ => {}
    }
    if let Some(repeat) =
        block.repeat.as_ref().filter(|_| !matches!(name, "plane" | "slab" | "user"))
    {
        diagnostics.push(
            Diagnostic::new(repeat.name.span, format!("`{name}` cannot be repeated"))
                .hint("only `plane`, `slab` and `user` can"),
        );
    }
    for (index, binding) in block.lets.iter().enumerate() {
        let (key, span) = (&binding.name.text, binding.name.span);
        if name != "scheme" {
            let error =
                Diagnostic::new(span, format!("`{name}` cannot hold a `let`; only a scheme can"));
            diagnostics
                .push(error.hint(
                    "put the `let` outside the block, or close the block before it with `}`",
                ));
        } else if block.lets[..index].iter().any(|other| other.name.text == *key) {
            let error = Diagnostic::new(span, format!("`{key}` is bound twice in this scheme"));
            diagnostics.push(error.hint("remove one of the two"));
        }
    }
    let (mut seen, mut is_usable) = (std::collections::HashSet::new(), true);
    for setting in &block.settings {
        let (key, span) = (setting.name.text.as_str(), setting.name.span);
        if !seen.insert(key) {
            diagnostics.push(
                Diagnostic::new(span, format!("`{key}` is set twice in this block"))
                    .hint("remove one of the two"),
            );
        } else if setting.is_axis && !matches!(name, "sweep" | "curve") {
            let hint = format!("write `{key} = …`; to vary it, bind a `let` and sweep that");
            diagnostics.push(Diagnostic::new(span, "only a sweep or a curve has axes").hint(hint));
            is_usable = false;
        } else if !kind.open && !settings_of(name).any(|known| known == key) {
            let hint = misplaced(name, key);
            diagnostics
                .push(Diagnostic::new(span, format!("`{name}` has no setting `{key}`")).hint(hint));
        }
    }
    is_usable
}

/// The hint for a setting that this kind of block lacks.
fn misplaced(kind: &str, key: &str) -> String {
    let homes: Vec<&str> = KINDS
        .iter()
        .filter(|other| {
            (!other.open || other.name() == "sweep")
                && other.settings.iter().any(|setting| setting.name == key)
        })
        .map(|other| other.name())
        .collect();
    if homes.is_empty() {
        suggest(key, settings_of(kind))
    } else if kind == "user" && homes.contains(&"users") {
        // A study cannot have both `user` and `users`, so the setting cannot just be moved.
        "it is a setting of `users`, which takes the place of the `user` blocks".into()
    } else {
        format!("did you mean to put it in `{}`?", homes.join("` or `"))
    }
}
