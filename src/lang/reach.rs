//! What an expression depends on, through the variables that it names.

use super::Scope;
use super::ast::{Expr, ExprKind};
use super::eval::METRIC;
use std::collections::HashSet;

impl<'a> Scope<'a> {
    /// What this point's sweep or curve writes for a variable, unless `--set` has replaced it.
    fn rebinding(&self, name: &str) -> Option<&'a Expr> {
        let block = self.block.filter(|_| !self.study.overridden.contains(name))?;
        let setting =
            block.setting(name).filter(|setting| super::schema::rebinds(block, setting))?;
        Some(&setting.value)
    }

    fn declaration(&self, name: &str) -> Option<&'a Expr> {
        self.study.lets.get(name).map(|binding| &binding.value)
    }

    /// What this point's scheme writes for a variable.
    fn own_binding(&self, name: &str) -> Option<&'a Expr> {
        Some(&self.scheme?.lets.iter().find(|binding| binding.name.text == name)?.value)
    }

    /// What gives a variable its value here.
    pub(crate) fn definition(&self, name: &str) -> Option<&'a Expr> {
        self.own_binding(name).or_else(|| self.rebinding(name)).or_else(|| self.declaration(name))
    }

    /// The parts of `expr`, and of every definition that its value needs.
    pub(super) fn reach<'e>(&'e self, expr: &'e Expr) -> Vec<&'e Expr> {
        let mut parts: Vec<&Expr> = expr.parts().collect();
        let (mut followed, mut next) = (HashSet::new(), 0);
        while let Some(&part) = parts.get(next) {
            next += 1;
            let needed = match part.name() {
                Some(name) if followed.insert(name) => {
                    // In `gap = 2 * gap`, the second is the `let`.
                    let names_itself =
                        |definition: &Expr| definition.parts().any(|p| p.name() == Some(name));
                    let own = self.own_binding(name);
                    let is_shared = own.is_none_or(names_itself);
                    let rebinding = self.rebinding(name).filter(|_| is_shared);
                    let is_declared = is_shared && rebinding.is_none_or(names_itself);
                    [own, rebinding, self.declaration(name).filter(|_| is_declared)]
                }
                None if may_be_metric(part) && followed.insert("study.frequency") => {
                    [self.frequency(), None, None]
                }
                _ => continue,
            };
            parts.extend(needed.into_iter().flatten().flat_map(Expr::parts));
        }
        parts
    }

    /// Every name that the value of `expr` depends on.
    pub(crate) fn names<'e>(&'e self, expr: &'e Expr) -> HashSet<&'e str> {
        self.reach(expr).into_iter().filter_map(Expr::name).collect()
    }

    pub(crate) fn frequency(&self) -> Option<&'a Expr> {
        Some(&self.study.block("study", "")?.setting("frequency")?.value)
    }
}

/// Whether `expr` may give a length in metres, and so depend on the study's frequency.
fn may_be_metric(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(_, Some(unit)) => {
            METRIC.iter().any(|(name, _)| *name == unit.text.to_lowercase())
        }
        ExprKind::Call(name, _) => name.text == "csv",
        _ => false,
    }
}
