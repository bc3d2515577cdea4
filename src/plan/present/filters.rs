//! The settings that narrow a block of the report to some values of an axis.

use crate::lang::ast::{Block, Setting};
use crate::lang::{Checked, Diagnostic, Scope, schema, suggest};
use crate::plan::Selection;
use crate::plan::vocabulary::Vocabulary;

/// The settings that hold quantities or names. Any other has one value for its whole block.
const NOT_VALUES: &[&str] =
    &["from", "x", "y", "series", "rows", "columns", "value", "that", "show"];

/// What the filters of `block` select, and the block without them.
pub(super) fn apply(words: &Vocabulary, block: &Block) -> Checked<(Selection, Block)> {
    let kind = block.kind.text.as_str();
    // `value` is a filter where an axis has that name, except in a heat map, which needs the setting.
    let style = block
        .setting("style")
        .and_then(|style| words.variables.at(|_| None).eval(&style.value).ok());
    let is_heat_map = style.is_some_and(|style| style.is_word("heat_map"));
    let is_filter = |setting: &&Setting| {
        let name = setting.name.text.as_str();
        !schema::settings_of(kind).any(|known| known == name)
            || (schema::is_later(kind, name)
                && names_an_axis(words, setting)
                && !(is_heat_map && name == "value"))
    };
    let (mut filters, settings): (Vec<&Setting>, Vec<_>) =
        block.settings.iter().partition(is_filter);
    // A filter may use the axes that others fix, wherever those stand.
    filters.sort_by_cached_key(|filter| words.variables.axes_of(&filter.value).len());
    let mut selection = words.grid.everything();
    let check = |setting: &Setting, selection: &Selection| {
        let is_settled = |d: usize| selection[d].len() <= 1;
        let warning = words.variables.unsettled(&setting.name.text, &setting.value, is_settled);
        words.warnings.borrow_mut().extend(warning);
    };
    for filter in filters {
        let name = &filter.name.text;
        let Some(dimension) = words.dimension(name) else {
            let message = format!(
                "`{name}` is neither a setting of `{kind}` nor an axis of `{}`",
                words.grid.name
            );
            let hint = suggest(name, schema::settings_of(kind).chain(words.dimension_names()));
            return Err(Diagnostic::new(filter.name.span, message).hint(hint));
        };
        check(filter, &selection);
        selection[dimension] =
            words.indices(&scope(words, &selection), dimension, &filter.value)?;
    }
    for setting in
        settings.iter().filter(|setting| !NOT_VALUES.contains(&setting.name.text.as_str()))
    {
        check(setting, &selection);
    }
    Ok((selection, Block { settings: settings.into_iter().cloned().collect(), ..block.clone() }))
}

/// Whether there is an axis of this name. Even then `width = page` is a setting, unless the study
/// has its own `page`.
fn names_an_axis(words: &Vocabulary, setting: &Setting) -> bool {
    let Some(dimension) = words.dimension(&setting.name.text) else { return false };
    let is_width = |word: &str| {
        matches!(word, "column" | "page")
            && !words.variables.study.lets.contains_key(word)
            && !words.variables.axes[dimension].1.iter().any(|value| value.is_word(word))
    };
    !setting.value.name().is_some_and(is_width)
}

/// The variables, with each axis that `selection` fixes.
pub(super) fn scope<'v>(words: &Vocabulary<'v>, selection: &Selection) -> Scope<'v> {
    words.variables.at(|d| if let [only] = selection[d][..] { Some(only) } else { None })
}
