//! Reads the settings of a block, and keeps the record of what was used.

use super::ast::{Block, Setting};
use super::diagnostic::Converted;
use super::{Diagnostic, Diagnostics, Scope, Span, Value};
use indexmap::IndexMap;

/// Every setting that a study's jobs used, by block and name.
#[derive(Default)]
pub(crate) struct Used(pub IndexMap<(String, &'static str), Usage>);

#[derive(Default)]
pub(crate) struct Usage {
    /// The different values that it took, up to one more than [`Used::SHOWN`].
    pub values: Vec<String>,
    pub stated: bool,
}

impl Used {
    pub(crate) const SHOWN: usize = 12;

    pub(crate) fn record(&mut self, block: &str, name: &'static str, value: &Value, stated: bool) {
        self.record_text(block, name, || value.to_string(), stated);
    }

    fn record_text(
        &mut self,
        block: &str,
        name: &'static str,
        text: impl FnOnce() -> String,
        stated: bool,
    ) {
        let usage = self.0.entry((block.to_owned(), name)).or_default();
        usage.stated |= stated;
        if usage.values.len() <= Self::SHOWN {
            let text = text();
            if !usage.values.contains(&text) {
                usage.values.push(text);
            }
        }
    }
}

/// One block at one sweep point. A bad setting is reported and read as its default, so that the
/// same pass finds the other errors.
pub(crate) struct Reader<'r> {
    pub scope: &'r Scope<'r>,
    pub diagnostics: &'r mut Diagnostics,
    pub used: &'r mut Used,
    /// The block's name in the list of settings.
    pub title: String,
    /// The blocks to read, in order: the first that states a setting gives its value.
    pub blocks: Vec<&'r Block>,
}

impl Reader<'_> {
    pub(crate) fn setting(&self, name: &str) -> Option<&Setting> {
        self.blocks.iter().find_map(|block| block.setting(name))
    }

    /// Where to point for a fault of this setting: at its value, or else at its block.
    pub(crate) fn span(&self, name: &str) -> Option<Span> {
        self.setting(name)
            .map(|setting| setting.value.span)
            .or(self.blocks.first().map(|block| block.span()))
    }

    /// The setting, if it is stated and sound.
    pub(crate) fn stated<T>(
        &mut self,
        name: &'static str,
        mut convert: impl FnMut(&Value) -> Converted<T>,
    ) -> Option<T> {
        let expr = &self.blocks.iter().find_map(|block| block.setting(name))?.value;
        let value = self.diagnostics.keep(self.scope.eval(expr))?;
        if let Some(probe) = &self.scope.probe {
            let others = (probe.span == expr.span).then(|| super::probe::others(&value));
            let other = others
                .into_iter()
                .flatten()
                .filter_map(|other| convert(&other).ok())
                .nth(probe.index);
            probe.is_taken.set(probe.is_taken.get() || other.is_some());
            return other.or_else(|| convert(&value).ok());
        }
        self.used.record_text(&self.title, name, || self.scope.notation(expr).show(&value), true);
        self.diagnostics.keep(convert(&value).map_err(|mismatch| mismatch.at(expr.span)))
    }

    /// The setting, which the block must state.
    pub(crate) fn required<T>(
        &mut self,
        name: &'static str,
        example: &str,
        convert: impl FnMut(&Value) -> Converted<T>,
    ) -> Option<T> {
        if self.setting(name).is_none() {
            let kind = self.blocks.first().map_or("", |block| &block.kind.text);
            self.diagnostics.push(
                Diagnostic::new(self.span(name), format!("`{kind}` needs `{name}`"))
                    .hint(format!("as in `{name} = {example}`")),
            );
        }
        self.stated(name, convert)
    }

    /// The setting, or `default`, which is written as a study would write it.
    pub(crate) fn get<T>(
        &mut self,
        name: &'static str,
        default: Value,
        convert: impl Fn(&Value) -> Converted<T>,
    ) -> T {
        self.stated(name, &convert).unwrap_or_else(|| {
            if self.scope.probe.is_none() {
                self.used.record(&self.title, name, &default, false);
            }
            convert(&default).unwrap_or_else(|mismatch| {
                panic!("the default of `{name}` is sound: {}", mismatch.at(None).message)
            })
        })
    }

    /// A setting that is one of some words, and by default the one that means `default`.
    pub(crate) fn choice<T: Clone + PartialEq>(
        &mut self,
        name: &'static str,
        default: T,
        choices: &[(&str, T)],
    ) -> T {
        let word = choices
            .iter()
            .find(|(_, meaning)| *meaning == default)
            .map_or(choices[0].0, |(word, _)| word);
        self.get(name, Value::word(word), |value| value.choice(choices))
    }

    pub(crate) fn flag(&mut self, name: &'static str, default: bool) -> bool {
        self.choice(name, default, &[("true", true), ("false", false)])
    }

    pub(crate) fn whole(
        &mut self,
        name: &'static str,
        default: usize,
        low: usize,
        high: usize,
    ) -> usize {
        self.get(name, Value::real(default as f64, super::Unit::One), |value| {
            value.whole(low, high)
        })
    }

    /// A quantity from `low` to `high`.
    pub(crate) fn quantity(
        &mut self,
        name: &'static str,
        default: f64,
        unit: super::Unit,
        [low, high]: [f64; 2],
    ) -> f64 {
        self.stated(name, |value| value.within(unit, low, high)).unwrap_or_else(|| {
            // A default length that is not a round number was derived from the planes' heights, so it is
            // shown in their unit.
            let heights = self.scope.study.all("plane").filter_map(|plane| plane.setting("z"));
            let follows = unit == super::Unit::Length && (100.0 * default).fract() != 0.0;
            let notation =
                follows.then(|| heights.last()).flatten().map(|z| self.scope.notation(&z.value));
            let text = || notation.unwrap_or_default().show(&Value::real(default, unit));
            self.used.record_text(&self.title, name, text, false);
            default
        })
    }
}
