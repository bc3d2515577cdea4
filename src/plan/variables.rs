//! The variables of a sweep or a curve. The scenario and the report both read them here, so a
//! name has one value at each point.

use super::Lowering;
use super::grid::{Dimension, SCHEME};
use crate::lang::ast::{Block, Expr, Setting};
use crate::lang::{Checked, Diagnostic, Mismatch, Scope, Study, Value, nearest, schema};
use std::rc::Rc;

pub(super) struct Variables<'s> {
    pub study: &'s Study,
    pub block: Option<&'s Block>,
    /// The name and the values of each dimension of the grid.
    pub axes: Vec<(&'s str, Rc<[Value]>)>,
    /// What is set without being swept, each after those that it needs.
    set: Vec<&'s Setting>,
}

impl<'s> Variables<'s> {
    /// The variables of `block`, and a dimension of its grid for each axis.
    pub(super) fn read(
        lowering: &mut Lowering<'s>,
        block: Option<&'s Block>,
    ) -> (Self, Vec<Dimension>) {
        let study = lowering.study;
        let mut rebindings: Vec<&Setting> = Vec::new();
        if let Some(block) = block {
            for setting in block.settings.iter().filter(|setting| schema::rebinds(block, setting)) {
                let is_declared = block.kind.text == "curve"
                    || lowering.diagnostics.keep(require_let(lowering, "sweep", setting)).is_some();
                let is_replaced = !setting.is_axis && study.overridden.contains(&setting.name.text);
                rebindings.extend((is_declared && !is_replaced).then_some(setting));
            }
        }
        let (swept, mut set): (Vec<&Setting>, Vec<_>) =
            rebindings.iter().partition(|setting| setting.is_axis);
        let mut variables = Self { study, block, axes: Vec::new(), set: Vec::new() };
        sort_by_need(&variables.with(&[]), &mut set, &rebindings);
        variables.set = set;

        let (scope, mut dimensions) = (variables.at(|_| None), Vec::new());
        for setting in &swept {
            if let Some(values) = lowering.diagnostics.keep(axis(&scope, setting)) {
                let written = scope.definition(&setting.name.text).unwrap_or(&setting.value);
                dimensions.push(Dimension::new(
                    &setting.name.text,
                    &values,
                    &scope.notation(written),
                ));
                variables.axes.push((&setting.name.text, values));
            }
        }
        for setting in rebindings {
            let name = setting.name.text.as_str();
            let Some(expr) = scope.definition(name) else { continue };
            let is_settled = |d: usize| !setting.is_axis || variables.axes[d].0 == name;
            let hint = || {
                format!(
                    "sweep a plain factor, and bind `{name} = …` from it; a binding follows the axes"
                )
            };
            let warning =
                variables.unsettled(name, expr, is_settled).map(|warning| warning.hint(hint()));
            if let Some(warning) = circle(&scope, name, expr).or(warning) {
                lowering.diagnostics.push(warning);
            }
        }
        (variables, dimensions)
    }

    fn with(&self, bound: &[(String, Value)]) -> Scope<'s> {
        let mut scope = Scope::new(self.study, bound);
        scope.block = self.block;
        scope
    }

    /// The block of the scheme at this place on its axis, if that has `let`s of its own.
    pub(super) fn binding_scheme(&self, index: usize) -> Option<&'s Block> {
        let (_, schemes) = self.axes.last().filter(|(name, _)| *name == SCHEME)?;
        let name = schemes[index].to_string();
        // The bound is taken where MA ends, and so has its hardware.
        let names = [name.as_str()].into_iter().chain((name == "HUB").then_some("MA"));
        names
            .filter_map(|name| self.study.block("scheme", name))
            .find(|block| !block.lets.is_empty())
    }

    /// The variables where each axis has this `index`, with the errors of the bindings there.
    /// An axis with no index keeps the value of its `let`.
    pub(super) fn checked_at(
        &self,
        index: impl Fn(usize) -> Option<usize>,
    ) -> (Scope<'s>, Vec<Diagnostic>) {
        let axes = self.axes.iter().enumerate().filter(|(_, (name, _))| *name != SCHEME);
        let swept: Vec<(String, Value)> = axes
            .filter_map(|(d, (name, values))| Some((name.to_string(), values[index(d)?].clone())))
            .collect();
        let last = self.axes.len().checked_sub(1);
        let scheme = last.and_then(index).and_then(|index| self.binding_scheme(index));
        let (mut own, mut errors) = (Vec::new(), Vec::new());
        for binding in scheme.map_or(Vec::new(), |scheme| self.in_order(scheme)) {
            match self.bound(&swept, &own, &mut Vec::new()).eval(&binding.value) {
                Ok(value) => own.push((binding.name.text.clone(), value)),
                Err(error) => errors.push(error),
            }
        }
        let mut scope = self.bound(&swept, &own, &mut errors);
        scope.scheme = scheme;
        (scope, errors)
    }

    /// The sweep's bindings follow its axes, and a scheme's `own` values go over both.
    fn bound(
        &self,
        swept: &[(String, Value)],
        own: &[(String, Value)],
        errors: &mut Vec<Diagnostic>,
    ) -> Scope<'s> {
        let mut bound = [swept, own].concat();
        let is_left = |setting: &&&Setting| own.iter().all(|(name, _)| *name != setting.name.text);
        for setting in self.set.iter().filter(is_left) {
            match self.with(&bound).eval(&setting.value) {
                Ok(value) => bound.push((setting.name.text.clone(), value)),
                Err(error) => errors.push(error),
            }
        }
        self.with(&bound)
    }

    /// A scheme's `let`s, each after those that it needs.
    fn in_order(&self, scheme: &'s Block) -> Vec<&'s Setting> {
        let (mut scope, mut lets) = (self.with(&[]), Vec::from_iter(&scheme.lets));
        scope.scheme = Some(scheme);
        sort_by_need(&scope, &mut lets, &Vec::from_iter(&scheme.lets));
        lets
    }

    /// Like [`Self::checked_at`], without the errors, which the sweep itself reports.
    pub(super) fn at(&self, index: impl Fn(usize) -> Option<usize>) -> Scope<'s> {
        self.checked_at(index).0
    }

    /// The dimensions that the value of `expr` depends on. The scheme is one, if a scheme binds a name that it needs.
    pub(super) fn axes_of(&self, expr: &Expr) -> Vec<usize> {
        let schemes = self
            .axes
            .last()
            .map_or(0, |(name, values)| if *name == SCHEME { values.len() } else { 0 });
        let binding = (0..schemes).filter_map(|index| self.binding_scheme(index));
        let mut is_read = vec![false; self.axes.len()];
        for scheme in [None].into_iter().chain(binding.map(Some)) {
            let mut scope = self.with(&[]);
            scope.scheme = scheme;
            let names = scope.names(expr);
            let mut own = scheme.iter().flat_map(|scheme| &scheme.lets);
            let is_rebound = own.any(|binding| names.contains(binding.name.text.as_str()));
            for (is_read, (name, _)) in is_read.iter_mut().zip(&self.axes) {
                *is_read |= if *name == SCHEME { is_rebound } else { names.contains(name) };
            }
        }
        (0..self.axes.len()).filter(|&d| is_read[d]).collect()
    }

    /// A warning if a setting that holds for many points reads an axis that differs among them.
    /// `is_settled` says whether an axis has one value at all those points.
    pub(super) fn unsettled(
        &self,
        setting: &str,
        expr: &Expr,
        is_settled: impl Fn(usize) -> bool,
    ) -> Option<Diagnostic> {
        self.axes_of(expr).into_iter().filter(|&d| !is_settled(d)).find_map(|d| {
            let (axis, values) = &self.axes[d];
            let used = self.at(|_| None).eval(&self.study.lets.get(*axis)?.value).ok()?;
            let message = format!(
                "`{setting}` cannot follow the axis `{axis}`, so here `{axis}` is {used}, as its `let` says"
            );
            let hint = format!("give it a value that does not depend on `{axis}`");
            let differs = values.iter().any(|value| !value.matches(&used));
            differs.then(|| Diagnostic::new(expr.span, message).hint(hint).warning())
        })
    }
}

/// Puts each of `bindings` after those that it needs. It reaches more of `all` rebound names than any of those does.
fn sort_by_need(scope: &Scope, bindings: &mut [&Setting], all: &[&Setting]) {
    bindings.sort_by_cached_key(|binding| {
        let mut names = scope.names(&binding.value);
        names.insert(&binding.name.text);
        all.iter().filter(|other| names.contains(other.name.text.as_str())).count()
    });
}

/// A warning if `expr`, which rebinds `name`, reads another variable that is made from `name`.
fn circle(scope: &Scope, name: &str, expr: &Expr) -> Option<Diagnostic> {
    let leads_back = |part: &&Expr| {
        part.name().is_some_and(|other| other != name && scope.names(part).contains(name))
    };
    let part = expr.parts().find(leads_back)?;
    let other = part.name()?;
    let message = format!(
        "`{other}` has two values: it gives `{name}` its value, and also depends on `{name}`"
    );
    let hint = "make both from a third `let`, which is not rebound";
    Some(Diagnostic::new(part.span, message).hint(hint).warning())
}

pub(super) fn require_let(lowering: &Lowering, kind: &str, setting: &Setting) -> Checked<()> {
    let (name, lets) = (&setting.name.text, &lowering.study.lets);
    if lets.contains_key(name) {
        return Ok(());
    }
    let settings = schema::settings_of("sweep").filter(|_| kind == "sweep");
    let hint = nearest(name, lets.keys().map(String::as_str).chain(settings))
        .unwrap_or_else(|| format!("declare it with `let {name} = …`, and use it in a setting"));
    Err(Diagnostic::new(
        setting.name.span,
        format!("a {kind} rebinds a `let`, and there is none named `{name}`"),
    )
    .hint(hint))
}

/// The values of an axis, or those that the command line puts in their place.
fn axis(scope: &Scope, setting: &Setting) -> Checked<Rc<[Value]>> {
    let name = &setting.name.text;
    if name == SCHEME {
        return Err(Diagnostic::new(setting.name.span, "an axis cannot be named `scheme`")
            .hint("list schemes with `schemes = […]`"));
    }
    match scope.study.lets.get(name).filter(|_| scope.study.overridden.contains(name)) {
        Some(binding) => scope.convert(&binding.value, |value| distinct(value.one_or_more()?)),
        None => scope.convert(&setting.value, |value| distinct(value.items()?)),
    }
}

pub(super) fn distinct(values: Rc<[Value]>) -> Result<Rc<[Value]>, Mismatch> {
    if values.is_empty() {
        return Err(Mismatch::new(
            "this list is empty, so there would be nothing to run".into(),
            Some("list at least one value; a range needs its lower end first".into()),
        ));
    }
    let mut seen = std::collections::HashSet::new();
    match values.iter().find(|value| !seen.insert(format!("{value:?}"))) {
        Some(value) => Err(Mismatch::new(
            format!("{value} is listed twice"),
            Some("remove one of the two".into()),
        )),
        None => Ok(values.clone()),
    }
}
