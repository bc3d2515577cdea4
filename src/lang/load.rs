//! Reads a study and the files that it includes into one list of blocks.

use super::ast::{Block, Expr, Item, Name, Setting};
use super::blocks::{Identity, KINDS};
use super::inputs::Inputs;
use super::schema;
use super::{Checked, Diagnostic, Diagnostics, Source, Span, pasted, suggest, syntax};
use crate::files::arrays::{self, ArrayFile};
use crate::files::touchstone::{self, Touchstone};
use crate::files::{FileError, text};
use crate::limits;
use indexmap::IndexMap;
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// `name=value` from the command line, for a `let` or for `block.setting`.
pub(crate) type Override = String;

/// A parsed study, with includes and overrides applied.
pub(crate) struct Study {
    pub sources: Vec<Source>,
    pub lets: IndexMap<String, Setting>,
    pub blocks: Vec<Block>,
    /// The variables set on the command line.
    pub overridden: HashSet<String>,
    /// The variables that something has read.
    pub read: RefCell<HashSet<String>>,
    /// Every file that the study depends on, with the text of the data files.
    pub files: RefCell<IndexMap<PathBuf, Option<Rc<str>>>>,
    /// What has been read from the data files, and how.
    pub inputs: Rc<Inputs>,
    /// Errors that leave the rest readable, so that lowering can add its own to them.
    pub faults: Diagnostics,
    /// What evaluating its expressions has warned of.
    pub warnings: RefCell<Diagnostics>,
    /// That of its saved design in hertz, which serves metric lengths if the study states none.
    pub saved_frequency: Cell<Option<f64>>,
    /// Whether every file could be read and parsed.
    is_whole: bool,
    /// The folder of each source, which its paths are relative to.
    folders: Vec<PathBuf>,
    /// The sources that each source includes, directly or not.
    includes: HashMap<usize, HashSet<usize>>,
    /// Each file that has been read in full, and its source.
    finished: HashMap<PathBuf, usize>,
    /// The index in `blocks` of each single or named block.
    identities: HashMap<(String, String), usize>,
}

impl Study {
    pub(crate) fn load(path: &Path, overrides: &[Override]) -> Result<Self, Rejection> {
        Self::build(overrides, |study, diagnostics| {
            let read = study.read_file(path, None, &mut Vec::new(), diagnostics);
            study.is_whole &= diagnostics.keep(read).is_some();
        })
    }

    /// A study from text, whose paths are relative to the folder of `path`.
    pub(crate) fn from_text(
        path: &Path,
        text: &str,
        overrides: &[Override],
    ) -> Result<Self, Rejection> {
        Self::build(overrides, |study, diagnostics| {
            study.read_text(path, text, &mut Vec::new(), diagnostics);
        })
    }

    fn build(
        overrides: &[Override],
        read: impl FnOnce(&mut Self, &mut Diagnostics),
    ) -> Result<Self, Rejection> {
        let mut study = Self {
            sources: Vec::new(),
            lets: IndexMap::new(),
            blocks: Vec::new(),
            overridden: HashSet::new(),
            read: RefCell::default(),
            files: RefCell::default(),
            inputs: Rc::default(),
            faults: Diagnostics::default(),
            warnings: RefCell::default(),
            saved_frequency: Cell::default(),
            is_whole: true,
            folders: Vec::new(),
            includes: HashMap::new(),
            finished: HashMap::new(),
            identities: HashMap::new(),
        };
        let mut diagnostics = Diagnostics::default();
        read(&mut study, &mut diagnostics);
        if !study.is_whole {
            return Err(Rejection::new(study, diagnostics));
        }
        for text in overrides {
            let applied = study.apply(text);
            diagnostics.keep(applied);
        }
        Ok(Self { faults: diagnostics, ..study })
    }

    /// `open` holds the files that are being read, to find a cycle. Returns the file's source.
    fn read_file(
        &mut self,
        path: &Path,
        named_at: Option<Span>,
        open: &mut Vec<PathBuf>,
        diagnostics: &mut Diagnostics,
    ) -> Checked<usize> {
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if open.contains(&identity) {
            return Err(Diagnostic::new(
                named_at,
                "this include is a cycle: the file is already being read",
            )
            .hint("remove one of the includes"));
        }
        if let Some(&source) = self.finished.get(&identity) {
            return Ok(source);
        }
        if self.sources.len() > limits::INCLUDES {
            return Err(Diagnostic::limit(
                named_at,
                format!("the study includes more than the limit of {} files", limits::INCLUDES),
            ));
        }
        self.files.borrow_mut().insert(path.to_owned(), None);
        let in_file = |span, error| Diagnostic::in_file(span, &path.display().to_string(), error);
        let (text, doubt) = text::read_with_doubt(path, limits::STUDY_BYTES)
            .map_err(|error| in_file(named_at, error))?;
        doubt.into_iter().for_each(|doubt| diagnostics.push(in_file(None, doubt).warning()));
        open.push(identity);
        let source = self.read_text(path, &text, open, diagnostics);
        self.finished.extend(open.pop().map(|identity| (identity, source)));
        Ok(source)
    }

    fn read_text(
        &mut self,
        path: &Path,
        text: &str,
        open: &mut Vec<PathBuf>,
        diagnostics: &mut Diagnostics,
    ) -> usize {
        let (scanned, source) = (pasted::scan(text), self.sources.len());
        let items = syntax::items(&scanned, source, diagnostics);
        self.is_whole &= items.is_some();
        let items = items.unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        self.sources.push(Source { name: path.display().to_string(), text: scanned.text });
        self.folders.push(folder.clone());
        // Includes come first wherever they stand, so that a file always overrides what it includes.
        for item in &items {
            let Item::Include(name) = item else { continue };
            let included =
                self.read_file(&folder.join(&name.text), Some(name.span), open, diagnostics);
            self.is_whole &= included.is_ok();
            if let Some(included) = diagnostics.keep(included) {
                let deeper = self.includes.get(&included).cloned().unwrap_or_default();
                self.includes
                    .entry(source)
                    .or_default()
                    .extend(deeper.into_iter().chain([included]));
            }
        }
        for item in items {
            let added = match item {
                Item::Let(binding) => self.add_let(binding),
                Item::Block(block) if schema::check(&block, diagnostics) => self.add_block(block),
                _ => Ok(()),
            };
            diagnostics.keep(added);
        }
        source
    }

    /// Whether what stands at `later` may replace what stands at `earlier`.
    pub(crate) fn overrides(&self, later: Span, earlier: Span) -> bool {
        self.includes.get(&later.source).is_some_and(|included| included.contains(&earlier.source))
    }

    fn repeated(&self, what: &str, span: Span, earlier: Span) -> Diagnostic {
        let source = &self.sources[earlier.source];
        let line = source.text[..earlier.start].matches('\n').count() + 1;
        let hint = format!("the first is at {}:{line}; merge the two, or remove one", source.name);
        Diagnostic::new(span, format!("{what} is declared twice")).hint(hint)
    }

    fn add_let(&mut self, binding: Setting) -> Checked<()> {
        let Name { text, span } = binding.name.clone();
        if schema::CONSTANTS.contains(&text.as_str()) {
            return Err(Diagnostic::new(span, format!("`{text}` is a constant"))
                .hint("choose another name; the wavelength comes from `frequency` in `study`"));
        }
        match self.lets.insert(text.clone(), binding) {
            Some(earlier) if !self.overrides(span, earlier.name.span) => {
                Err(self.repeated(&format!("`{text}`"), span, earlier.name.span))
            }
            _ => Ok(()),
        }
    }

    fn add_block(&mut self, block: Block) -> Checked<()> {
        let name = match schema::kind_of(&block).map(|kind| kind.identity) {
            Some(Identity::Single) => "",
            Some(Identity::Named) => block.label_text(),
            _ => {
                self.blocks.push(block);
                return Ok(());
            }
        };
        let index = *self
            .identities
            .entry((block.kind.text.clone(), name.to_owned()))
            .or_insert(self.blocks.len());
        let Some(earlier) = self.blocks.get(index) else {
            self.blocks.push(block);
            return Ok(());
        };
        if !self.overrides(block.kind.span, earlier.kind.span) {
            return Err(self.repeated(
                &format!("`{}`", format!("{} {name}", block.kind.text).trim_end()),
                block.span(),
                earlier.kind.span,
            ));
        }
        let merged = &mut self.blocks[index];
        if block.label.is_some() {
            merged.label = block.label;
        }
        merged.kind = block.kind;
        merged.repeat = block.repeat.or(merged.repeat.take());
        block.settings.into_iter().for_each(|setting| replace(&mut merged.settings, setting));
        block.lets.into_iter().for_each(|binding| replace(&mut merged.lets, binding));
        Ok(())
    }

    fn apply(&mut self, written: &str) -> Checked<()> {
        let (scanned, source) = (pasted::scan(written), self.sources.len());
        self.sources.push(Source { name: "--set".into(), text: scanned.text.clone() });
        self.folders.push(PathBuf::new());
        let Some((target, _)) = scanned.text.split_once('=') else {
            return Err(Diagnostic::new(
                Span { source, start: 0, end: scanned.text.len() },
                "expected `name=value`",
            )
            .hint("as in `--set gap=λ/8`"));
        };
        let span = Span { source, start: 0, end: target.len() };
        let value = syntax::expression(&scanned, target.len() + 1, source)?;
        let setting = |name: &str, value: Expr| Setting {
            name: Name { text: name.to_owned(), span },
            is_axis: false,
            value,
        };
        let target = target.trim();
        if let Some(binding) = self.lets.get_mut(target) {
            binding.value = value;
            self.overridden.insert(target.to_owned());
            return Ok(());
        }
        let target = &target
            .strip_prefix("user.")
            .map_or(target.to_owned(), |key| format!("users.{key}"))[..];
        let singles = || {
            KINDS.iter().filter(|kind| kind.identity == Identity::Single).map(|kind| kind.name())
        };
        // `matrix` and `touchstone` share their settings, and a study has only one of the two kinds.
        let unused = if self.block("matrix", "").is_some() { "touchstone" } else { "matrix" };
        let paths: Vec<String> = singles()
            .filter(|kind| *kind != unused || target.starts_with(unused))
            .flat_map(|kind| schema::settings_of(kind).map(move |key| format!("{kind}.{key}")))
            .collect();
        let matches: Vec<&String> = paths
            .iter()
            .filter(|path| {
                // Released scripts write a bare `quality` for the network's, and not the element's.
                *path == target
                    || *path != "element.quality"
                        && path.split_once('.').is_some_and(|(_, key)| key == target)
            })
            .collect();
        let Some((kind, key)) =
            matches.first().filter(|_| matches.len() == 1).and_then(|path| path.split_once('.'))
        else {
            let known =
                if matches.is_empty() { self.lets.keys().chain(&paths).collect() } else { matches };
            let hint = suggest(target, known.into_iter().map(String::as_str));
            return Err(Diagnostic::new(
                span,
                format!("`{target}` names no `let` and no single setting"),
            )
            .hint(hint));
        };
        let are_listed = self.block("users", "").is_none() && self.all("user").next().is_some();
        if kind == "users"
            && are_listed
            && schema::declared_settings("user").any(|name| name == key)
        {
            let listed = self.blocks.iter_mut().filter(|block| block.kind.text == "user");
            listed.for_each(|block| replace(&mut block.settings, setting(key, value.clone())));
            return Ok(());
        }
        let index =
            *self.identities.entry((kind.to_owned(), String::new())).or_insert(self.blocks.len());
        if index == self.blocks.len() {
            self.blocks.push(Block {
                kind: Name { text: kind.to_owned(), span },
                label: None,
                repeat: None,
                settings: Vec::new(),
                lets: Vec::new(),
            });
        }
        self.overridden.insert(format!("{kind}.{key}"));
        replace(&mut self.blocks[index].settings, setting(key, value));
        Ok(())
    }

    pub(crate) fn all<'s>(&'s self, kind: &'s str) -> impl Iterator<Item = &'s Block> + Clone {
        self.blocks.iter().filter(move |block| block.kind.text == kind)
    }

    /// The single block of this kind, or the one with this name.
    pub(crate) fn block(&self, kind: &str, name: &str) -> Option<&Block> {
        self.identities.get(&(kind.to_owned(), name.to_owned())).map(|&index| &self.blocks[index])
    }

    pub(crate) fn warn(&self, warning: Diagnostic) {
        self.warnings.borrow_mut().push(warning.warning());
    }

    /// The text at a span, on one line.
    pub(crate) fn written(&self, span: Span) -> String {
        self.sources[span.source].text[span.start..span.end]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// Where a file that is named at `span` lies.
    pub(crate) fn path(&self, name: &str, span: Span) -> PathBuf {
        self.folders[span.source].join(name)
    }

    /// Notes a file that is read elsewhere, with its digest if it could be read.
    fn depends_on(&self, path: &Path, digest: Option<&str>) {
        self.files.borrow_mut().insert(path.to_owned(), digest.map(Rc::from));
    }

    /// The arrays in a file, read once.
    pub(crate) fn arrays(&self, path: &Path) -> Result<Rc<ArrayFile>, FileError> {
        self.inputs.once(path, || {
            let file = arrays::read(path);
            self.depends_on(path, file.as_ref().ok().map(|file| file.digest.as_str()));
            file.map(Rc::new)
        })
    }

    /// Whether a file holds the arrays that `sfm export` writes.
    pub(crate) fn is_export(&self, path: &Path) -> bool {
        arrays::is_array_file(path) && self.arrays(path).is_ok_and(|file| file.is_export())
    }

    /// A Touchstone file, opened once.
    pub(crate) fn touchstone(&self, path: &Path) -> Result<Rc<Touchstone>, FileError> {
        self.inputs.once(path, || {
            let file = touchstone::open(path, limits::PORTS);
            self.depends_on(path, file.as_ref().ok().map(|file| &*file.fingerprint));
            file.map(Rc::new)
        })
    }

    /// The text of a data file that is named at `span`, read once.
    pub(crate) fn data(&self, name: &str, span: Span, most_bytes: u64) -> Checked<Rc<str>> {
        let path = self.path(name, span);
        if let Some(Some(text)) = self.files.borrow().get(&path) {
            return Ok(text.clone());
        }
        let text = text::read(&path, most_bytes).map(Rc::<str>::from);
        self.files.borrow_mut().insert(path.clone(), text.as_ref().ok().cloned());
        text.map_err(|error| Diagnostic::in_file(span, &path.display().to_string(), error))
    }
}

fn replace(settings: &mut Vec<Setting>, setting: Setting) {
    match settings.iter_mut().find(|old| old.name.text == setting.name.text) {
        Some(old) => *old = setting,
        None => settings.push(setting),
    }
}

/// Why a study cannot run.
#[derive(Debug)]
pub(crate) struct Rejection {
    pub sources: Vec<Source>,
    pub errors: Vec<Diagnostic>,
    /// Every file that it tried to read.
    pub files: Vec<PathBuf>,
}

impl Rejection {
    pub(crate) fn new(study: Study, diagnostics: Diagnostics) -> Self {
        // A warning about a whole file, such as its encoding, may explain the errors.
        let mut errors = diagnostics.list;
        errors.retain(|diagnostic| !diagnostic.is_warning() || diagnostic.span.is_none());
        errors.sort_by_key(|error| error.span);
        Self { sources: study.sources, errors, files: study.files.take().into_keys().collect() }
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        self.errors
            .iter()
            .map(|error| error.render(&self.sources, colour))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}
