//! The arguments of a call.

use super::ast::Name;
use super::{Checked, Converted, Diagnostic, Span, Value};

/// The evaluated arguments of a call, which a function takes by name or else in order.
pub(crate) struct Arguments {
    pub(super) rest: Vec<(Option<Name>, Value, Span)>,
    pub(super) usage: String,
    pub span: Span,
}

impl Arguments {
    pub(crate) fn optional<T>(
        &mut self,
        name: &str,
        convert: impl FnOnce(&Value) -> Converted<T>,
    ) -> Checked<Option<T>> {
        let named =
            self.rest.iter().position(|(key, ..)| key.as_ref().is_some_and(|key| key.text == name));
        let Some(index) = named.or_else(|| self.rest.iter().position(|(key, ..)| key.is_none()))
        else {
            return Ok(None);
        };
        let (_, value, span) = self.rest.remove(index);
        convert(&value).map(Some).map_err(|mismatch| mismatch.at(span))
    }

    pub(crate) fn take<T>(
        &mut self,
        name: &str,
        convert: impl FnOnce(&Value) -> Converted<T>,
    ) -> Checked<T> {
        self.optional(name, convert)?
            .ok_or_else(|| self.misuse(self.span, format!("this call lacks `{name}`")))
    }

    fn misuse(&self, span: Span, message: String) -> Diagnostic {
        Diagnostic::new(span, message).hint(format!("write `{}`", self.usage))
    }

    pub(super) fn finish(&self) -> Checked<()> {
        match self.rest.first() {
            None => Ok(()),
            Some((Some(name), ..)) => Err(self.misuse(
                name.span,
                format!("`{}` is not an argument here, or is given twice", name.text),
            )),
            Some((None, _, span)) => Err(self.misuse(*span, "one argument too many".into())),
        }
    }
}
