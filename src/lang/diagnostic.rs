//! Errors and warnings that point into a study.

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Severity,
};

/// One file of a study, with pasted characters already replaced.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

/// Bytes of one source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    /// `None` for a fault of a whole file.
    pub span: Option<Span>,
    pub message: String,
    pub hint: Option<String>,
    pub kind: Kind,
    /// Tells apart the warnings that one place can have at once.
    pub topic: &'static str,
}

/// What code may ask of a diagnostic. Its words are for people alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// The study is wrong as it is written.
    Invalid,
    /// It is larger than `limits.rs` allows.
    Limit,
    /// It runs, but perhaps not as it was meant.
    Warning,
}

impl Diagnostic {
    pub(crate) fn new(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self {
            span: span.into(),
            message: message.into(),
            hint: None,
            kind: Kind::Invalid,
            topic: "",
        }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn about(self, topic: &'static str) -> Self {
        Self { topic, ..self }
    }

    pub(crate) fn warning(self) -> Self {
        Self { kind: Kind::Warning, ..self }
    }

    pub(crate) fn limit(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self { kind: Kind::Limit, ..Self::new(span, message) }
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.kind == Kind::Warning
    }

    /// An error about a data file that the study names at `span`.
    pub(crate) fn in_file(
        span: impl Into<Option<Span>>,
        name: &str,
        error: crate::files::FileError,
    ) -> Self {
        let line = error.line.map_or(String::new(), |line| format!(", line {line}"));
        let kind = if error.is_limit { Kind::Limit } else { Kind::Invalid };
        Self {
            hint: error.hint,
            kind,
            ..Self::new(span, format!("{name}{line}: {}", error.message))
        }
    }

    /// The message, the offending line and the hint.
    pub(crate) fn render(&self, sources: &[Source], colour: bool) -> String {
        let severity = if self.is_warning() { Severity::Warning } else { Severity::Error };
        let mut diagnostic =
            MietteDiagnostic::new(printable(&self.message)).with_severity(severity);
        diagnostic.help = self.hint.as_deref().map(printable);
        let report = match self.span.and_then(|span| Some((span, sources.get(span.source)?))) {
            Some((span, source)) => {
                let (text, range) = excerpt(&source.text, span);
                let labelled = diagnostic.with_label(LabeledSpan::underline(range));
                miette::Report::new(labelled).with_source_code(NamedSource::new(&source.name, text))
            }
            None => miette::Report::new(diagnostic),
        };
        let mut theme =
            if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        (theme.characters.error, theme.characters.warning) = ("error:".into(), "warning:".into());
        let mut out = String::new();
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        match handler.render_report(&mut out, report.as_ref()) {
            Ok(()) => out,
            Err(_) => format!("error: {}\n", self.message),
        }
    }
}

/// Control characters would be commands to a terminal.
fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\t' { '?' } else { c }).collect()
}

/// The span's first line and the one before it, cut to a readable length, after enough empty lines
/// to keep their numbers.
fn excerpt(text: &str, span: Span) -> (String, std::ops::Range<usize>) {
    const REACH: usize = 160;
    let start = text.floor_char_boundary(span.start);
    let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
    let from = text.floor_char_boundary(line_start.max(start.saturating_sub(REACH)));
    let to = text.floor_char_boundary(line_end.min(start + REACH));
    let end = text.floor_char_boundary(span.end.clamp(start, to));
    let mut earlier = text[..line_start].lines();
    let previous =
        earlier.next_back().map(|line| printable(&line[..line.floor_char_boundary(REACH)]) + "\n");
    let mut shown = "\n".repeat(earlier.count())
        + &previous.unwrap_or_default()
        + &printable(&text[from..start]);
    let first = shown.len();
    shown += &printable(&text[start..end]);
    let range = first..shown.len();
    // A span at the end of its line needs something to stand under.
    (shown + &printable(&text[end..to]) + if start == to { " " } else { "" }, range)
}

/// "did you mean" for the nearest of `known`, if any is near.
pub(crate) fn nearest<'a>(
    written: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let known: Vec<&str> = known.into_iter().collect();
    let written: String = written.to_lowercase().chars().take(64).collect();
    let likeness = |name: &&str| {
        let name: String = name.to_lowercase().chars().take(64).collect();
        let part = written.len().min(name.len()) > 2
            && (name.contains(&written) || written.contains(&name));
        strsim::normalized_damerau_levenshtein(&written, &name).max(if part { 0.55 } else { 0.0 })
    };
    let best = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(best) >= 0.5).then(|| format!("did you mean `{best}`?"))
}

/// The [`nearest`] of `known`, or else the list of them.
pub(crate) fn suggest<'a>(written: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    if known.is_empty() {
        return "there is none to choose from".into();
    }
    nearest(written, known.iter().copied()).unwrap_or_else(|| {
        let more = if known.len() > 24 { ", …" } else { "" };
        format!("the choices are {}{more}", known[..known.len().min(24)].join(", "))
    })
}

/// Everything found in one pass.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    pub list: Vec<Diagnostic>,
    /// Errors reported so far, repeats included.
    errors: usize,
}

impl Diagnostics {
    const MOST: usize = 30;

    /// Keeps one error for each place, since a sweep meets the same fault at many points.
    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(!diagnostic.is_warning());
        let alike = self.list.iter().filter(|known| known.is_warning() == diagnostic.is_warning());
        let same = |known: &Diagnostic| {
            (known.span, known.topic) == (diagnostic.span, diagnostic.topic)
                && (known.span.is_some() || known.message == diagnostic.message)
        };
        if alike.clone().count() < Self::MOST && !alike.clone().any(same) {
            self.list.push(diagnostic);
        }
    }

    /// The value, or `None` with its error kept.
    pub(crate) fn keep<T>(&mut self, result: super::Checked<T>) -> Option<T> {
        result.map_err(|error| self.push(error)).ok()
    }

    pub(crate) fn errors(&self) -> usize {
        self.errors
    }
}

/// Why a value does not suit a setting: a diagnostic that has no place yet.
pub(crate) struct Mismatch(Diagnostic);
pub(crate) type Converted<T> = Result<T, Mismatch>;

impl Mismatch {
    pub(crate) fn new(message: String, hint: Option<String>) -> Self {
        Self(Diagnostic { hint, ..Diagnostic::new(None, message) })
    }

    pub(crate) fn limit(message: String) -> Self {
        Self(Diagnostic::limit(None, message))
    }

    pub(super) fn followed_by(mut self, words: &str) -> Self {
        self.0.message += words;
        self
    }

    pub(super) fn hint(self, hint: impl Into<String>) -> Self {
        Self(self.0.hint(hint))
    }

    pub(crate) fn at(self, span: impl Into<Option<Span>>) -> Diagnostic {
        Diagnostic { span: span.into(), ..self.0 }
    }
}

impl From<Diagnostic> for Mismatch {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic)
    }
}
