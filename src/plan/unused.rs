//! Warns of settings that are sound but change nothing, so that none is ignored in silence.

use super::schemes::Choice;
use super::{Lowering, Setup, Sweep};
use crate::lang::ast::{Block, Setting};
use crate::lang::{Diagnostic, Scope, Span, Study};
use crate::solver::{Method, Mobility, Termination};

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
        .filter(|setting| study.lets.contains_key(&setting.name.text));
    for setting in axes.clone().filter(|setting| !read.contains(&setting.name.text)) {
        let message =
            format!("no setting uses `{}`, so its value changes nothing", setting.name.text);
        warnings.push(
            Diagnostic::new(setting.name.span, message)
                .hint("write its name in the setting that it should change, or remove the axis"),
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

    let choices = || {
        sweeps.clone().flat_map(|sweep| {
            (0..sweep.grid.cells()).map(move |cell| (sweep.scheme_name(cell), sweep.case(cell).1))
        })
    };
    for block in study
        .blocks
        .iter()
        .filter(|block| matches!(block.kind.text.as_str(), "solver" | "scheme" | "network"))
    {
        let is_scheme = block.kind.text == "scheme";
        let mut affected =
            choices().filter(|(name, _)| !is_scheme || *name == block.label_text()).peekable();
        if is_scheme && affected.peek().is_none() {
            // A scheme that no sweep runs must still be sound.
            let used = std::mem::take(&mut lowering.used);
            super::schemes::read(lowering, &Scope::new(study, &[]), block.label_text(), None);
            lowering.used = used;
            // The bound is taken where MA ends, and a shared file may offer many schemes.
            let serves_hub = block.label_text() == "MA" && choices().any(|(name, _)| name == "HUB");
            if block.kind.span.source == 0 && !serves_hub {
                let message = format!("no sweep runs the scheme `{}`", block.label_text());
                let hint = "add it to `schemes` in a sweep, or remove it";
                warnings.push(Diagnostic::new(block.span(), message).hint(hint));
            }
            continue;
        }
        // A shared scenario may well set what one of its studies does not need.
        let is_local = |setting: &&Setting| {
            setting.name.span.source == 0 || study.sources[setting.name.span.source].name == "--set"
        };
        for setting in block.settings.iter().filter(is_local) {
            let is_replaced = |scheme: &str| {
                !is_scheme
                    && study
                        .block("scheme", scheme)
                        .is_some_and(|block| block.setting(&setting.name.text).is_some())
            };
            let mut reached =
                affected.clone().filter(|(scheme, _)| !is_replaced(scheme)).peekable();
            let (acts, reason) = match condition(&setting.name.text) {
                _ if reached.peek().is_none() && affected.peek().is_some() => {
                    (false, "every scheme sets its own")
                }
                // A saved design's table is read again for a band.
                _ if setting.name.text == "states"
                    && study.block("band", "").and(study.block("design", "")).is_some() =>
                {
                    continue;
                }
                Some((acts, reason)) => (reached.any(|(_, choice)| acts(choice)), reason),
                None => continue,
            };
            if !acts {
                warnings.push(
                    Diagnostic::new(
                        setting.name.span,
                        format!("`{}` has no effect here", setting.name.text),
                    )
                    .hint(reason),
                );
            }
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
    warnings.extend(idle_features(lowering.study, sweeps));
    warnings.into_iter().for_each(|warning| lowering.diagnostics.push(warning.warning()));
}

/// The same for what needs another part of the scenario.
fn idle_features<'a>(
    study: &Study,
    sweeps: impl Iterator<Item = &'a Sweep> + Clone,
) -> Vec<Diagnostic> {
    let cases = || {
        sweeps.clone().flat_map(|sweep| (0..sweep.grid.cells()).map(move |cell| sweep.case(cell)))
    };
    let is_linked = |(setup, choice): (&Setup, &Choice)| {
        let stack = &setup.scenario.scene.stack;
        choice.pattern(setup).dimension(&stack.sheet_sizes()) > stack.atoms()
            && matches!(choice.scheme.loads, Termination::Optimized | Termination::Given)
    };
    let fades = |(setup, _): (&Setup, &Choice)| setup.draw.fades() || setup.draw.saved.is_some();
    let named = |kind, name| {
        study
            .all(kind)
            .filter_map(move |block| block.setting(name))
            .map(|setting| setting.name.span)
            .collect()
    };
    type Feature<'f> = (Vec<Span>, &'f str, &'f dyn Fn() -> bool, &'f str);
    let idle: [Feature; 4] = [
        (
            study.all("tolerance").map(Block::span).collect(),
            "tolerance",
            &|| cases().any(|(_, choice)| !choice.bound),
            "it acts on designs, and no scheme here reports one",
        ),
        (
            study.all("lines").map(Block::span).collect(),
            "lines",
            &|| cases().any(is_linked),
            "they are the links of a pattern, and no scheme here has any",
        ),
        (
            named("band", "delay_spread"),
            "delay_spread",
            &|| cases().any(fades),
            "only a fading channel has one",
        ),
        (
            named("scheme", "designed_for"),
            "designed_for",
            &|| cases().any(|(setup, _)| setup.scenario.samples.band.is_some()),
            "it needs a `band`",
        ),
    ];
    let idle = idle.into_iter().flat_map(|(spans, name, acts, hint)| {
        spans
            .into_iter()
            .filter(move |span| span.source == 0 && !acts())
            .map(move |span| (span, name, hint))
    });
    idle.map(|(span, name, hint)| {
        Diagnostic::new(span, format!("`{name}` has no effect here")).hint(hint)
    })
    .collect()
}

/// The schemes that a setting acts on, and the same in words.
type Condition = (fn(&Choice) -> bool, &'static str);

fn condition(setting: &str) -> Option<Condition> {
    Some(match setting {
        "rounds" | "load_steps" | "position_steps" => (
            |c| c.solver.method == Method::Alternating,
            "it belongs to `method = alternating`, and the default is `joint`",
        ),
        "starts" | "evaluations" => {
            (|c| c.solver.method == Method::Joint, "it belongs to `method = joint`")
        }
        "anchor" | "certify" => {
            (|c| !c.bound, "a scheme with `bound` reports that bound in place of its design")
        }
        "start" => {
            (|c| c.scheme.motion.feed != Mobility::Fixed, "it says where a feed that moves begins")
        }
        "atoms" => (
            |c| c.scheme.motion.atoms == Mobility::Fixed || c.scheme.loads != Termination::Open,
            "open atoms do nothing, wherever they are",
        ),
        "reactance" => (
            |c| c.scheme.loads == Termination::Given,
            "only a scheme with `loads = given`, such as GIVEN, takes these loads",
        ),
        "range" | "bits" | "sparse_in" | "states" => (
            |c| {
                matches!(c.scheme.loads, Termination::Optimized | Termination::Random)
                    && !c.scheme.is_textbook()
            },
            "it applies to loads that are optimized or random, and not to given ones or to phases",
        ),
        "resistance" | "quality" => (|c| !c.scheme.is_textbook(), "an ideal mask has no losses"),
        "phase_bits" => (
            |c| c.scheme.is_textbook() && c.scheme.loads != Termination::Given,
            "it belongs to `model = ideal_mask`, with phases that are not given; real loads take `bits` in `network`",
        ),
        _ => return None,
    })
}
