//! Reads a scheme and its solver at one sweep point.

use super::draw::Setup;
use super::scenario::unlike_sheets;
use super::{Lowering, Scheme, objective};

use crate::lang::ast::Block;
use crate::lang::{Diagnostic, Reader, Scope, Target, Value};
use crate::model::{Model, Pattern};
use crate::record::SavedDesign;
use crate::solver::check;
use crate::solver::compatibility::{Case, PROJECTION};
use crate::solver::fault::Subject;
use crate::solver::{
    Belief, Mobility, Motion, Objective, PROJECTION_PITCH, Pilots, PowerModel, Precoding, Problem,
    Solver, Start, Termination,
};

use std::sync::Arc;

/// One scheme at one sweep point.
pub(crate) struct Choice {
    pub scheme: Scheme,
    pub solver: Solver,
    /// In place of the network's.
    pattern: Option<Pattern>,
    /// Whether the row is the holographic bound at this scheme's design, and not the design.
    pub bound: bool,

    /// Whether the study leaves to a saved design the model, and the seed.
    keeps_saved: [bool; 2],
}

impl Choice {
    /// Puts the scheme's choices into the scenario of one drop.
    pub(super) fn problem(&self, setup: &Setup, mut problem: Problem) -> Problem {
        let Scheme { motion, loads, phase_bits, objective, precoding, belief, anchor, certify } =
            self.scheme.clone();
        let network = &mut problem.network;
        (network.termination, network.pattern, network.phase_bits) =
            (loads, self.pattern(setup).clone(), phase_bits);
        // What a scheme does not read must not tell its jobs apart.
        if loads != Termination::Given {
            (network.given, network.given_precoder, network.saved) = (None, None, None);
            network.given_precoders.clear();
        }
        (problem.criterion.objective, problem.criterion.precoding) = (objective, precoding);
        (problem.analyses.anchor, problem.analyses.certify) = (anchor, certify);
        (problem.motion, problem.belief, problem.solver) = (motion, belief, self.solver);
        if let Some(pilots) = &mut problem.belief.pilots {
            pilots.regions =
                setup.regions.get_or_init(|| Arc::new(setup.draw.regions(&setup.scenario))).clone();
        }
        if let Some(saved) = setup.draw.saved.as_deref().filter(|_| loads == Termination::Given) {
            // A study's other states are for new designs, and say nothing of how these loads change with the frequency.
            if problem.network.states.is_some() && !problem.network.given_are_states().all(|is| is)
            {
                problem.network.states = saved.loads.states();
            }
            self.follow(saved, setup, &mut problem);
        }
        problem
    }

    /// With its own users and sources, a saved design is scored as it was: under its model, with its errors.
    fn follow(&self, saved: &SavedDesign, setup: &Setup, problem: &mut Problem) {
        let ([keeps_model, keeps_seed], then) = (self.keeps_saved, &saved.scenario);
        if (&problem.criterion.objective, problem.criterion.precoding)
            != (&then.criterion.objective, then.criterion.precoding)
        {
            problem.network.given_precoder = None;
        }
        let is_as_saved = problem.network.given_precoder.is_some()
            && then.samples == problem.samples
            && then.scene.has_sources_of(&problem.scene);
        if !(saved.is_complete && is_as_saved) {
            return;
        }
        if keeps_model {
            (problem.belief.model, problem.belief.power) = (then.belief.model, then.belief.power);
        }
        if keeps_seed
            && setup.draw.users.iter().all(|user| user.place.fixed().is_some())
            && !setup.draw.fades()
        {
            (problem.seed, problem.drop) = (then.seed, then.drop.saturating_add(problem.drop));
        }
    }

    pub(crate) fn pattern<'a>(&'a self, setup: &'a Setup) -> &'a Pattern {
        self.pattern.as_ref().unwrap_or(&setup.scenario.network.pattern)
    }

    /// Whether there is anything to search for besides the precoder.
    pub(crate) fn searches(&self) -> bool {
        self.scheme.loads == Termination::Optimized || self.scheme.motion.moves()
    }
}

/// The paper's schemes, and GIVEN; any other name starts from MIMO.
fn predefined(name: &str) -> Scheme {
    let mut scheme = Scheme::default();
    match name {
        "MA" | "HUB" => scheme.motion.feed = Mobility::Movable,
        "FAS" => scheme.motion.feed = Mobility::Fluid(PROJECTION_PITCH),
        "NPM" => scheme.belief.power = PowerModel::Norm,
        "CAS" => scheme.belief.model = Model::Cascade,
        "DIRECT" => scheme.loads = Termination::Open,
        "GIVEN" => scheme.loads = Termination::Given,
        _ => {}
    }
    scheme
}

/// Without a `setup` the settings are only checked.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    name: &str,
    setup: Option<&Setup>,
) -> Choice {
    let (study, errors) = (lowering.study, lowering.diagnostics.errors());
    // The bound is taken where MA ends, so it follows the study's own MA.
    let blocks: Vec<_> = [name]
        .into_iter()
        .chain((name == "HUB").then_some("MA"))
        .filter_map(|name| study.block("scheme", name))
        .collect();
    let mut reader = lowering.reader(scope, format!("scheme {name}"), blocks.clone());
    let first_drop = setup.and_then(|setup| setup.draw.scenario(&setup.scenario, 0).ok());
    let (mut choice, target) = read_scheme(&mut reader, name, setup, first_drop.as_ref());
    let target_span = reader.span("objective");
    let states_solver = reader.blocks.iter().flat_map(|block| &block.settings).any(|setting| {
        crate::lang::schema::settings_of("solver").any(|key| key == setting.name.text)
    });
    if !states_solver {
        reader.title = "solver".into();
    }
    reader.blocks.extend(study.block("solver", ""));
    choice.solver = super::solver::read(&mut reader);

    let Some(setup) = setup.filter(|_| lowering.diagnostics.errors() == errors) else {
        return choice;
    };
    let Some(scenario) = first_drop else { return choice };
    if let Some(target) = target {
        let Some(matrix) = objective::target(lowering, &target, &scenario, target_span) else {
            return choice;
        };
        choice.scheme.objective = Objective::Fit(Arc::new(matrix));
    }
    let shape = (scenario.scene.antenna_count(), scenario.scene.stack.feed_ports());
    if choice.scheme.objective.target().is_some_and(|target| target.dim() != shape) {
        let span = study.block("design", "").map(Block::span);
        let error = Diagnostic::new(
            span,
            "this design was fitted to a target for another number of antennas",
        );
        lowering.diagnostics.push(error.hint(format!(
            "write `scheme {name} {{ objective = sum_rate }}`, or state another target"
        )));
        return choice;
    }
    let pattern_span = blocks
        .iter()
        .copied()
        .chain(study.block("network", ""))
        .find_map(|block| block.setting("pattern"))
        .map(|setting| setting.value.span);
    let mut problem = choice.problem(setup, scenario);
    let sheets = problem.scene.stack.sheet_sizes();
    let span = |lowering: &mut Lowering, key: &str| {
        let reader = lowering.reader(scope, "", blocks.clone());
        let in_sweep = || {
            study
                .all("sweep")
                .filter_map(|sweep| sweep.setting("schemes"))
                .map(|setting| setting.value.span)
                .find(|&span| study.written(span).contains(name))
        };
        reader.span(key).or_else(in_sweep)
    };
    if let Some(given) = problem.network.given.clone() {
        // A circuit's X is dense whatever its wiring, so a saved one is judged by its components.
        let parts = setup
            .draw
            .saved
            .as_ref()
            .map(|saved| saved.loads.wiring())
            .filter(|parts| !parts.is_empty());
        let places =
            parts.unwrap_or_else(|| given.entries.iter().map(|entry| entry.place()).collect());
        let used =
            Pattern::Links(places.into_iter().filter(|(row, column)| row != column).collect());
        if pattern_span.is_none() {
            problem.network.pattern = used.clone();
            choice.pattern = Some(used);
        } else if check::network_faults(&problem).is_empty()
            && !problem.network.pattern.contains(&used, &sheets)
        {
            let error =
                Diagnostic::new(pattern_span, "the given loads have a link that the pattern lacks");
            lowering
                .diagnostics
                .push(error.hint("leave `pattern` out, or choose one that has all the links"));
        }
    }
    if scope.probe.is_some() {
        return choice;
    }
    let mut faults = check::network_faults(&problem);
    faults.extend(
        choice
            .pattern
            .as_ref()
            .and_then(|pattern| unlike_sheets(pattern, &setup.scenario.scene.stack)),
    );
    if faults.is_empty() {
        let random_ports = !setup.draw.random_planes.is_empty();
        faults =
            check::scheme_faults(&Case { problem: &problem, bound: choice.bound, random_ports });
    }
    for mut fault in faults {
        let of_scenario = match fault.subject {
            Subject::RandomPorts => Some(
                study
                    .all("plane")
                    .filter_map(|plane| plane.setting("ports"))
                    .map(|ports| ports.value.span)
                    .find(|&span| study.written(span).contains("random"))
                    .or(study.all("plane").next().map(Block::span)),
            ),
            Subject::Layers => {
                Some(study.all("slab").chain(study.all("ground")).next().map(Block::span))
            }
            Subject::Profile => Some(lowering.single(scope, "element").span("profile")),
            Subject::Limits => Some(
                study
                    .block("budget", "")
                    .and_then(|budget| {
                        budget.setting("max_voltage").or(budget.setting("max_current"))
                    })
                    .map(|limit| limit.value.span),
            ),
            Subject::Ports(_) => Some(study.all("plane").last().map(Block::span)),
            Subject::Band => Some(lowering.single(scope, "band").span("width")),
            Subject::Lines => Some(lowering.single(scope, "lines").span("")),
            Subject::States => Some(lowering.single(scope, "network").span("states")),
            Subject::Link => Some(setup.draw.link.and_then(|link| link.span)),
            Subject::Displacement => Some(lowering.single(scope, "tolerance").span("positions")),
            _ => None,
        };
        if let Some(span) = of_scenario {
            lowering.report(span.or(study.block("design", "").map(Block::span)), fault);
            continue;
        }
        let key = match fault.subject {
            Subject::Feed => "feed",
            Subject::Atoms => "atoms",
            Subject::Model => "model",
            Subject::Anchor => "anchor",
            Subject::Start => "start",
            Subject::Objective => "objective",
            Subject::Precoder => "precoder",
            Subject::Knowledge => "knowledge",
            Subject::Pattern => "pattern",
            _ => "loads",
        };
        if blocks.is_empty() && fault.subject == Subject::Start {
            fault.hint += &format!(", in a block `scheme {name} {{ … }}`");
        }
        fault.message = format!("scheme {name}: {}", fault.message);
        let span = span(lowering, key).or(pattern_span.filter(|_| key == "pattern"));
        lowering.report(span, fault);
    }
    super::saved::warn_of_lost_choices(lowering, setup, &problem, pattern_span.is_some());
    let has_links = problem.network.pattern.dimension(&sheets) > problem.scene.stack.atoms();
    let is_optimized = choice.scheme.loads == Termination::Optimized;
    let [is_mask, is_ideal_mask] =
        [Model::PhaseMask, Model::IdealMask].map(|model| choice.scheme.belief.model == model);
    let mut dropped = Vec::new();
    if is_optimized && has_links && (is_mask || is_ideal_mask && pattern_span.is_some()) {
        dropped.push(("a phase mask has one phase for each atom, so this scheme leaves the pattern's links unused", "set `pattern = diagonal` in the scheme"));
    }
    let last = problem.scene.stack.planes.len() - 1;
    let states_sight =
        study.all("user").chain(study.all("users")).any(|block| block.setting("sees").is_some());
    if is_ideal_mask
        && states_sight
        && problem.scene.channels().any(|channel| channel.first_plane() < last)
    {
        dropped.push(("only the last sheet of an ideal mask radiates, so this scheme leaves out the other planes that `sees` names, and any direct link", "set `sees = last` for all schemes, or use `model = ideal_surface`"));
    }
    for ((message, hint), key) in dropped.into_iter().zip(["model", ""]) {
        let warning = Diagnostic::new(span(lowering, key), message);
        lowering.diagnostics.push(warning.hint(hint).warning());
    }
    choice
}

fn read_scheme(
    reader: &mut Reader,
    name: &str,
    setup: Option<&Setup>,
    first_drop: Option<&Problem>,
) -> (Choice, Option<Target>) {
    let default = predefined(name);
    let mut mobility = |key, default| {
        let default = match default {
            Mobility::Fixed => Value::word("fixed"),
            Mobility::Fluid(pitch) => Value::Fluid(pitch),
            Mobility::Movable => Value::word("movable"),
        };
        reader.get(key, default, |value| match value {
            Value::Fluid(pitch) => Ok(Mobility::Fluid(*pitch)),
            _ => value
                .choice(&[("fixed", Mobility::Fixed), ("movable", Mobility::Movable)])
                .map_err(|_| value.mismatch("fixed, fluid(pitch) or movable", None)),
        })
    };
    let (feed, atoms) =
        (mobility("feed", default.motion.feed), mobility("atoms", default.motion.atoms));
    let terminations = [
        ("optimized", Termination::Optimized),
        ("open", Termination::Open),
        ("resonant", Termination::Resonant),
        ("given", Termination::Given),
        ("random", Termination::Random),
    ];
    let loads = reader.choice("loads", default.loads, &terminations);
    // A saved design stays what it was made as, unless the scheme says otherwise.
    let saved =
        setup.and_then(|setup| setup.draw.saved.as_ref()).filter(|_| loads == Termination::Given);
    let (saved_model, saved) = saved
        .map(|saved| (saved.scenario.belief.model, saved.scenario.criterion.clone()))
        .unwrap_or_default();
    let model = reader.choice(
        "model",
        if saved_model.is_textbook() { saved_model } else { default.belief.model },
        Model::WORDS,
    );
    let (objective, target) = reader.stated("objective", objective::read).unwrap_or_else(|| {
        reader.used.record(
            &reader.title,
            "objective",
            &objective::written(&saved.objective),
            false,
        );
        (saved.objective.clone(), None)
    });
    let phase_bits =
        reader.stated("phase_bits", |value| value.optional(|value| value.whole(1, 16)));
    let cannot_project = feed != Mobility::Fixed
        && first_drop.is_some_and(|problem| {
            PROJECTION
                .obstacle(&Problem {
                    belief: Belief { model, ..Belief::default() },
                    ..problem.clone()
                })
                .is_some()
        });
    let starts =
        [("projection", Start::Projection), ("placed", Start::Placed), ("random", Start::Random)];
    let power = reader.choice("power", default.belief.power, PowerModel::WORDS);
    let start = if feed == Mobility::Fixed {
        reader.stated("start", |value| value.choice(&starts));
        default.motion.start
    } else {
        reader.choice(
            "start",
            if cannot_project { Start::Placed } else { default.motion.start },
            &starts,
        )
    };
    let anchor = reader.stated("anchor", Value::flag).unwrap_or(false);
    let certify = reader.stated("certify", Value::flag).unwrap_or(false);
    let belief = Belief {
        model,
        power,
        for_centre: reader
            .stated("designed_for", |value| {
                value.choice(&[("band", false), ("centre", true), ("center", true)])
            })
            .unwrap_or(false),
        pilots: reader
            .stated("knowledge", |value| match *value {
                Value::Pilots(count, snr) => Ok(Some(Pilots {
                    count,
                    snr: snr.map(|level| libm::pow(10.0, level / 10.0)),
                    regions: Arc::default(),
                })),
                _ => value
                    .choice(&[("perfect", None)])
                    .map_err(|_| value.mismatch("perfect or pilots(32, snr = 10 dB)", None)),
            })
            .flatten(),
    };
    let scheme = Scheme {
        motion: Motion { feed, atoms, start },
        loads,
        objective,
        belief,
        anchor,
        certify,
        precoding: reader.get("precoder", Value::Precoder(saved.precoding), |value| match value {
            Value::Precoder(precoding) => Ok(*precoding),
            _ => value.choice(Precoding::WORDS),
        }),
        phase_bits: phase_bits.flatten().filter(|_| model.is_textbook()).map(|bits| bits as u32),
    };
    let bound = reader.stated("bound", Value::flag).unwrap_or(name == "HUB");
    let has_seed =
        reader.scope.study.block("study", "").is_some_and(|block| block.setting("seed").is_some());
    let has_model =
        !default.belief.is_exact() || reader.setting("model").or(reader.setting("power")).is_some();
    let choice = Choice {
        keeps_saved: [!has_model, !has_seed],
        scheme,
        solver: Solver::default(),
        pattern: reader.stated("pattern", Value::pattern),
        bound,
    };
    (choice, target)
}
