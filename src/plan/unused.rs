//! Warns of variables, apertures and schemes that nothing uses.

use super::{Lowering, Sweep};
use crate::lang::{Diagnostic, Scope};

pub(super) fn warn<'a>(lowering: &mut Lowering, sweeps: impl Iterator<Item = &'a Sweep> + Clone) {
    let study = lowering.study;
    let mut warnings = Vec::new();
    if study.sources[0].text.trim().is_empty() {
        warnings.push(Diagnostic::new(
            crate::lang::Span::default(),
            "the study is empty, so this is the paper's default scenario",
        ));
    }
    let read = study.read.borrow().clone();
    let axes = study
        .all("sweep")
        .flat_map(|sweep| &sweep.settings)
        .chain(study.all("scheme").flat_map(|scheme| &scheme.lets))
        .filter(|setting| study.lets.contains_key(&setting.name.text));
    for setting in axes.clone().filter(|setting| !read.contains(&setting.name.text)) {
        let message =
            format!("no setting uses `{}`, so its value changes nothing", setting.name.text);
        warnings.push(
            Diagnostic::new(setting.name.span, message)
                .hint("write its name in the setting that it should change, or remove it here"),
        );
    }
    for (name, binding) in study.lets.iter().filter(|(name, _)| !read.contains(*name)) {
        // Nothing has evaluated it yet, and it may hide an error.
        lowering.diagnostics.keep(Scope::new(study, &[]).eval(&binding.value));
        let is_swept = axes.clone().any(|setting| setting.name.text == *name);
        if (binding.name.span.source == 0 && !is_swept) || study.overridden.contains(name) {
            warnings.push(
                Diagnostic::new(binding.name.span, format!("`{name}` is never used"))
                    .hint("use it in a setting, or remove it"),
            );
        }
    }
    for block in study.all("aperture").filter(|block| {
        !lowering
            .used
            .0
            .keys()
            .any(|(title, _)| *title == format!("aperture {}", block.label_text()))
    }) {
        warnings.push(
            Diagnostic::new(block.span(), "no plane uses this aperture")
                .hint(format!("set `aperture = {}` in a plane", block.label_text())),
        );
    }
    if lowering.diagnostics.errors() > 0 {
        return;
    }

    let runs = |name: &str| {
        sweeps
            .clone()
            .any(|sweep| (0..sweep.grid.cells()).any(|cell| sweep.scheme_name(cell) == name))
    };
    for block in study.all("scheme").filter(|block| !runs(block.label_text())) {
        // A scheme that no sweep runs must still be sound.
        let used = std::mem::take(&mut lowering.used);
        super::schemes::read(lowering, &Scope::new(study, &[]), block.label_text(), None);
        lowering.used = used;
        // The bound is taken where MA ends, and a shared file may offer many schemes.
        let serves_hub = block.label_text() == "MA" && runs("HUB");
        if block.kind.span.source == 0 && !serves_hub {
            let message = format!("no sweep runs the scheme `{}`", block.label_text());
            let hint = "add it to `schemes` in a sweep, or remove it";
            warnings.push(Diagnostic::new(block.span(), message).hint(hint));
        }
    }
    let mut cases = sweeps.clone().flat_map(|sweep| {
        (0..sweep.grid.cells()).map(move |cell| (sweep.scheme_name(cell), sweep.case(cell)))
    });
    if let Some((name, _)) = cases.find(|(_, (setup, choice))| {
        choice.scheme.belief.pilots.is_some() && setup.draw.has_known_sight(&setup.scenario)
    }) {
        let span = study
            .block("scheme", name)
            .and_then(|block| block.setting("knowledge"))
            .map(|setting| setting.name.span);
        let warning = Diagnostic::new(
            span,
            "a listed or saved user's line of sight is known from its place, so pilots have little to add",
        );
        warnings
            .push(warning.hint(
                "draw the users from a region with `users`, or give them a fading `channel`",
            ));
    }

    warnings.into_iter().for_each(|warning| lowering.diagnostics.push(warning.warning()));
}
