//! The syntax tree of a study.

use super::Span;

/// A name or a string, and where it stands.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Include(Name),
    Let(Setting),
    Block(Block),
}

/// `kind label[repeat] { settings }`. Prose is a block with a label and nothing else.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub kind: Name,
    pub label: Option<Name>,
    /// `[l in 1..4]`.
    pub repeat: Option<Setting>,
    pub settings: Vec<Setting>,
    /// A scheme's own values of variables.
    pub lets: Vec<Setting>,
}

impl Block {
    pub(crate) fn setting(&self, name: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.name.text == name)
    }

    pub(crate) fn label_text(&self) -> &str {
        self.label.as_ref().map_or("", |label| &label.text)
    }

    /// Where to point for the block as a whole.
    pub(crate) fn span(&self) -> Span {
        self.label.as_ref().map_or(self.kind.span, |label| self.kind.span.to(label.span))
    }
}

/// `name = value`, or the axis `name in values`.
#[derive(Clone, Debug)]
pub(crate) struct Setting {
    pub name: Name,
    pub is_axis: bool,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    /// This expression and all that it holds, in the order written.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Self> {
        let mut rest = vec![self];
        std::iter::from_fn(move || {
            let (part, known) = (rest.pop()?, rest.len());
            match &part.kind {
                ExprKind::Number(..) | ExprKind::Text(_) | ExprKind::Name(_) => {}
                ExprKind::Call(_, arguments) => rest.extend(arguments.iter().map(|a| &a.value)),
                ExprKind::List(items) => rest.extend(items),
                ExprKind::Labelled(_, inner) | ExprKind::Negate(inner) => rest.push(inner),
                ExprKind::Range(ends) => rest.extend(&**ends),
                ExprKind::Chain(first, others) => {
                    rest.extend([&**first].into_iter().chain(others.iter().map(|(_, e)| e)))
                }
                ExprKind::Compare(first, others) => {
                    rest.extend([&**first].into_iter().chain(others.iter().map(|(_, e)| e)))
                }
            }
            rest[known..].reverse();
            Some(part)
        })
    }

    /// The name, if that is all there is to it.
    pub(crate) fn name(&self) -> Option<&str> {
        if let ExprKind::Name(name) = &self.kind { Some(name) } else { None }
    }
}

/// Runs of operators are lists and not nested pairs, so only brackets make a tree deep.
#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Number(f64, Option<Name>),
    Text(String),
    Name(String),
    Call(Name, Vec<Argument>),
    /// In round or square brackets.
    List(Vec<Expr>),
    /// An item of a list, and what a report calls it.
    Labelled(String, Box<Expr>),
    Range(Box<[Expr; 2]>),
    Negate(Box<Expr>),
    /// Applied from left to right.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `a < b < c` is `a < b` and `b < c`.
    Compare(Box<Expr>, Vec<(Comparison, Expr)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Index,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    AtLeast,
    Greater,
}
