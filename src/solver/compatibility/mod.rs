//! What works with what.
//!
//! The parts of a problem provide properties, and its searches, bounds and exports need some. A part has only the
//! properties that it lists. So a new part is refused wherever it has not been thought about, and so is a new need.

mod needs;
mod parts;
mod properties;

pub(crate) use needs::{LATTICE, NEC_DECK, PROJECTION};

use super::Problem;
use super::fault::{Fault, Subject};
use properties::{Aspect, Property};

/// A problem, and what a study asks of it besides.
pub(crate) struct Case<'a> {
    pub problem: &'a Problem,
    pub bound: bool,
    pub random_ports: bool,
}

/// One thing that a problem is made of.
#[derive(PartialEq)]
pub(crate) struct Part {
    /// As the manual names it.
    pub name: &'static str,
    aspect: Aspect,
    provides: &'static [Property],
    /// How to do without it. It is empty for a part that lacks nothing, or that is no choice of the study's.
    instead: &'static str,
}

/// Something that works only if the parts have these properties.
pub(crate) struct Need {
    /// As the manual names it.
    name: &'static str,
    requires: &'static [Property],
    /// How to do without it.
    instead: &'static str,
}

impl Part {
    fn lacks(&self, property: Property) -> bool {
        property.aspects().contains(&self.aspect) && !self.provides.contains(&property)
    }
}

impl Need {
    fn missed_by(&self, part: &Part) -> Option<Property> {
        self.requires.iter().copied().find(|&property| part.lacks(property))
    }

    /// The first part of `problem` that stands in its way.
    pub(crate) fn obstacle(&self, problem: &Problem) -> Option<&'static Part> {
        parts::of(problem).into_iter().find(|part| self.missed_by(part).is_some())
    }

    /// The message and the hint, if `part` stands in its way.
    fn refusal(&self, part: &Part) -> Option<[String; 2]> {
        let message = format!(
            "{} cannot be used with {}: {}",
            self.name,
            part.name,
            self.missed_by(part)?.reason()
        );
        let hints = [self.instead, part.instead].into_iter().filter(|hint| !hint.is_empty());
        Some([message, Vec::from_iter(hints).join("; or ")])
    }

    /// For what is asked of a problem after the study was checked, as an export is.
    pub(crate) fn check(&self, problem: &Problem) -> Result<(), String> {
        self.obstacle(problem)
            .and_then(|part| self.refusal(part))
            .map_or(Ok(()), |refusal| Err(refusal.join("; ")))
    }
}

impl Case<'_> {
    /// For each part that stands in the way of something, the first such need.
    pub(crate) fn conflicts(&self) -> Vec<Fault> {
        let needs = Vec::from_iter(needs::OF_STUDIES.iter().filter(|(.., is_used)| is_used(self)));
        let refuse = |part: &Part| {
            needs.iter().find_map(|&(need, subject, _): &&(Need, Subject, _)| {
                need.refusal(part).map(|[message, hint]| Fault::new(*subject, message, hint))
            })
        };
        parts::of(self.problem).into_iter().filter_map(refuse).collect()
    }
}

/// Each need and each part that cannot be used together, and the reason.
pub(crate) fn pairs() -> impl Iterator<Item = [&'static str; 3]> {
    needs::OF_STUDIES.iter().flat_map(|(need, ..)| {
        parts::OF_STUDIES
            .iter()
            .filter_map(move |part| Some([need.name, part.name, need.missed_by(part)?.reason()]))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_that_lists_nothing_is_refused_by_all_that_ask_anything_of_its_kind() {
        let new =
            Part { name: "a new channel", aspect: Aspect::Channel, provides: &[], instead: "" };
        let refused = needs::OF_STUDIES.iter().filter(|(need, ..)| need.refusal(&new).is_some());
        let names = Vec::from_iter(refused.map(|(need, ..)| need.name));
        for name in
            ["the HUB", "a feed that moves", "`random` ports", "`pilots`", "a `slab` or a `ground`"]
        {
            assert!(names.contains(&name), "{name} is not among {names:?}");
        }
        assert!(!names.contains(&"`anchor`"));
    }

    #[test]
    fn no_part_lists_a_property_that_is_not_asked_of_it() {
        for part in parts::OF_STUDIES {
            assert!(
                part.provides.iter().all(|property| property.aspects().contains(&part.aspect)),
                "{}",
                part.name
            );
        }
    }
}
