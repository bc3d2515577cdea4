//! From text to a syntax tree, with syntax errors in the user's terms.

use super::ast::{Argument, Block, Comparison, Expr, ExprKind, Item, Name, Operator, Setting};
use super::pasted::Scanned;
use super::{Checked, Diagnostic, Diagnostics, Span};
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pair;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/sfm.pest"]
struct Grammar;

const MOST_ERRORS: usize = 8;

/// The items of one source, or `None` if it has syntax errors.
pub(super) fn items(
    scanned: &Scanned,
    source: usize,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Item>> {
    let builder = Builder { source };
    diagnostics.keep(builder.check_depth(scanned))?;
    let mut text = scanned.text.clone();
    for attempt in 0..MOST_ERRORS {
        let error = match Grammar::parse(Rule::study, &text) {
            Ok(pairs) if attempt == 0 => {
                return Some(
                    pairs
                        .flat_map(Pair::into_inner)
                        .filter_map(|pair| builder.item(pair))
                        .collect(),
                );
            }
            Ok(_) => break,
            Err(error) => error,
        };
        let (at, wanted) = place_and_wants(&error);
        // A block that is still open at the end is most often the earlier error again.
        if attempt == 0 || at < text.len() {
            diagnostics.push(builder.explain(&text, &error));
        }
        // An error at the start of a line may be that of an unfinished line before it.
        let starts_line = text[..at].trim_end_matches([' ', '\t']).ends_with('\n');
        let is_inherited =
            starts_line && !wanted.iter().any(|rule| matches!(rule, Rule::EOI | Rule::close_brace));
        if is_inherited || !blank_statement(&mut text, &scanned.lines, at) {
            break;
        }
    }
    None
}

pub(super) fn expression(scanned: &Scanned, from: usize, source: usize) -> Checked<Expr> {
    let builder = Builder { source };
    builder.check_depth(scanned)?;
    // The text before the part is replaced by spaces, so that spans still count from the source's start.
    let text = " ".repeat(from) + scanned.text[from..].trim_end();
    let mut pairs = Grammar::parse(Rule::lone_expression, &text)
        .map_err(|error| builder.explain(&text, &error))?;
    Ok(builder.expression(first(pairs.next().expect("the rule matched"))))
}

/// Replaces the statement around `at` by one that parses and opens or closes the same block, so
/// that the next attempt finds the next error. `false` if that cannot be done safely.
fn blank_statement(text: &mut String, lines: &[(usize, usize)], at: usize) -> bool {
    let line = lines.partition_point(|&(start, _)| start <= at);
    let (Some(&(start, before)), Some(&(end, after))) = (lines.get(line - 1), lines.get(line))
    else {
        return false;
    };
    let stand_in = match (before, after) {
        (0, 1) => "x{",
        (1, 0) => "}",
        (0, 0) | (1, 1) => "",
        _ => return false,
    };
    let length = end - 1 - start;
    if length < stand_in.len() || text[start..end].trim() == stand_in {
        return false;
    }
    text.replace_range(
        start..end - 1,
        &(stand_in.to_owned() + &" ".repeat(length - stand_in.len())),
    );
    true
}

fn place_and_wants(error: &pest::error::Error<Rule>) -> (usize, &[Rule]) {
    let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
    match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => (start, positives),
        ErrorVariant::CustomError { .. } => (start, &[]),
    }
}

fn first(pair: Pair<'_, Rule>) -> Pair<'_, Rule> {
    pair.into_inner().next().expect("the rule has a part")
}

struct Builder {
    source: usize,
}

impl Builder {
    fn check_depth(&self, scanned: &Scanned) -> Checked<()> {
        let Some(start) = scanned.too_deep else { return Ok(()) };
        let message = format!("brackets nest deeper than the limit of {}", crate::limits::NESTING);
        Err(Diagnostic::limit(Span { source: self.source, start, end: start + 1 }, message)
            .hint("name the inner parts with `let`"))
    }

    fn span(&self, pair: &Pair<'_, Rule>) -> Span {
        // A rule that ends in an optional part takes the blanks and the comment after it along.
        let inner_end = pair
            .clone()
            .into_inner()
            .next_back()
            .filter(|_| pair.as_rule() != Rule::string)
            .map(|last| self.span(&last).end);
        Span {
            source: self.source,
            start: pair.as_span().start(),
            end: inner_end.unwrap_or(pair.as_span().end()),
        }
    }

    fn name(&self, pair: Pair<'_, Rule>) -> Name {
        let span = self.span(&pair);
        let text = match pair.as_rule() {
            Rule::string => match first(pair) {
                text if text.as_rule() == Rule::text => text
                    .as_str()
                    .split("\\\\")
                    .map(|part| part.replace("\\\"", "\""))
                    .collect::<Vec<_>>()
                    .join("\\"),
                text => text.as_str().to_owned(),
            },
            _ => pair.as_str().to_owned(),
        };
        Name { text, span }
    }

    fn item(&self, pair: Pair<'_, Rule>) -> Option<Item> {
        let rule = pair.as_rule();
        let mut parts = pair.clone().into_inner();
        match rule {
            Rule::include => Some(Item::Include(self.name(parts.next_back()?))),
            Rule::binding => self.setting(pair).map(Item::Let),
            Rule::prose | Rule::block => {
                let mut block = Block {
                    kind: self.name(parts.next()?),
                    label: None,
                    repeat: None,
                    settings: Vec::new(),
                    lets: Vec::new(),
                };
                for part in parts {
                    match part.as_rule() {
                        Rule::name | Rule::string => block.label = Some(self.name(part)),
                        Rule::repeat => block.repeat = self.setting(part),
                        Rule::binding => block.lets.extend(self.setting(part)),
                        Rule::setting => block.settings.extend(self.setting(part)),
                        _ => {}
                    }
                }
                Some(Item::Block(block))
            }
            _ => None,
        }
    }

    fn setting(&self, pair: Pair<'_, Rule>) -> Option<Setting> {
        let mut parts = pair.into_inner().filter(|part| part.as_rule() != Rule::let_word);
        let name = self.name(parts.next()?);
        let is_axis = parts.next()?.as_rule() == Rule::in_word;
        Some(Setting { name, is_axis, value: self.expression(parts.next()?) })
    }

    fn expression(&self, mut pair: Pair<'_, Rule>) -> Expr {
        // Most levels of precedence hold a single part; skipping them keeps the recursion shallow.
        use Rule::{exponent, expression, indexed, labelled, power, product, range, signed, sum};
        while matches!(
            pair.as_rule(),
            labelled | expression | range | sum | product | signed | power | exponent | indexed
        ) && pair.clone().into_inner().len() == 1
        {
            pair = first(pair);
        }
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        if matches!(rule, Rule::name | Rule::string) {
            let text = self.name(pair).text;
            return Expr {
                kind: if rule == Rule::name { ExprKind::Name(text) } else { ExprKind::Text(text) },
                span,
            };
        }
        let mut parts: Vec<_> = pair
            .into_inner()
            .filter(|part| !matches!(part.as_rule(), Rule::close_paren | Rule::close_bracket))
            .collect();
        let boxed = |part| Box::new(self.expression(part));
        let kind = match rule {
            Rule::quantity => ExprKind::Number(
                parts[0].as_str().parse().unwrap_or(f64::INFINITY),
                parts.get(1).map(|unit| self.name(unit.clone())),
            ),
            Rule::call => ExprKind::Call(
                self.name(parts.remove(0)),
                parts.into_iter().map(|part| self.argument(part)).collect(),
            ),
            Rule::round if parts.len() == 1 => self.expression(parts.remove(0)).kind,
            Rule::round | Rule::square => {
                ExprKind::List(parts.into_iter().map(|part| self.expression(part)).collect())
            }
            Rule::labelled => {
                ExprKind::Labelled(self.name(parts.remove(0)).text, boxed(parts.remove(0)))
            }
            Rule::range => ExprKind::Range(Box::new(
                [parts.remove(0), parts.remove(0)].map(|part| self.expression(part)),
            )),
            Rule::signed | Rule::exponent => {
                let operand = boxed(parts.pop().expect("a sign has an operand"));
                if parts.iter().filter(|sign| sign.as_str() == "-").count() % 2 == 1 {
                    ExprKind::Negate(operand)
                } else {
                    operand.kind
                }
            }
            Rule::power | Rule::indexed => {
                let operator = if rule == Rule::power { Operator::Power } else { Operator::Index };
                ExprKind::Chain(
                    boxed(parts.remove(0)),
                    parts.into_iter().map(|part| (operator, self.expression(part))).collect(),
                )
            }
            Rule::expression => {
                ExprKind::Compare(boxed(parts.remove(0)), self.operations(&parts, comparison))
            }
            _ => ExprKind::Chain(boxed(parts.remove(0)), self.operations(&parts, operator)),
        };
        Expr { kind, span }
    }

    fn operations<T>(&self, parts: &[Pair<'_, Rule>], read: fn(&str) -> T) -> Vec<(T, Expr)> {
        parts
            .chunks_exact(2)
            .map(|pair| (read(pair[0].as_str()), self.expression(pair[1].clone())))
            .collect()
    }

    fn argument(&self, pair: Pair<'_, Rule>) -> Argument {
        let mut parts = pair.into_inner();
        let value = self.expression(parts.next_back().expect("an argument has a value"));
        Argument { name: parts.next().map(|name| self.name(name)), value }
    }

    fn explain(&self, text: &str, error: &pest::error::Error<Rule>) -> Diagnostic {
        let (start, rules) = place_and_wants(error);
        let wants = |rule| rules.contains(&rule);
        let (before, rest) = text.split_at(start);
        let next = rest.chars().next();
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let token = &rest[..word.max(next.map_or(0, char::len_utf8))];
        let found = match next {
            None => "the end of the text".into(),
            Some('\n') => "the end of the line".into(),
            Some(c) if c.is_ascii_graphic() || c.is_alphanumeric() => {
                format!("`{}`", token.chars().take(40).collect::<String>())
            }
            Some(c) => format!("`{c}` (U+{:04X})", u32::from(c)),
        };
        let wants_value = [
            Rule::signed,
            Rule::number,
            Rule::expression,
            Rule::argument,
            Rule::labelled,
            Rule::exponent,
            Rule::quantity,
        ]
        .into_iter()
        .any(wants);
        let (expected, hint) = if wants(Rule::close_paren) && !wants_value {
            ("`,` or `)`", "close the bracket, or put a comma between its items")
        } else if wants(Rule::close_bracket) && !wants_value {
            ("`,` or `]`", "close the list, or put a comma between its items")
        } else if wants_value {
            ("a value", "a value is a number, a name, a call, a list or text in double quotes")
        } else if wants(Rule::separator) {
            (
                "a comma, a new line or `}`",
                "settings are separated by commas or line ends, and a product needs its `*`",
            )
        } else if wants(Rule::close_brace) {
            ("a setting or `}`", "a setting is `name = value`, and every `{` needs its `}`")
        } else if wants(Rule::equals) {
            (
                "`=`",
                "a setting is `name = value`; if a new block starts here, the one before it lacks its `}`",
            )
        } else if wants(Rule::in_word) {
            ("`in`", "a repeated block looks like `plane sheet[l in 1..4] { … }`")
        } else if wants(Rule::open_brace) {
            ("`{`", "a block looks like `plane feed { … }`, and a variable like `let gap = λ/4`")
        } else if wants(Rule::name) && !wants(Rule::EOI) {
            ("a name", "names start with a letter")
        } else {
            (
                "a block, `let` or `include`",
                "settings belong inside a block, as in `budget { snr = 10 dB }`",
            )
        };
        let after_digit_and_comma =
            before.strip_suffix(',').unwrap_or(before).ends_with(|c: char| c.is_ascii_digit());
        let digits_follow =
            rest.strip_prefix(',').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit());
        let hint = match next {
            _ if after_digit_and_comma && digits_follow => {
                "write decimals with a point, as in 0.05"
            }
            Some('"' | '“' | '„' | '”') => {
                "text must open and close with matching double quotes on one line; use `\"\"\"` for longer text"
            }
            Some('=') if wants(Rule::open_brace) => {
                "a setting belongs inside a block, and a variable needs `let`"
            }
            Some('\'') => "text goes in double quotes",
            Some(',') if wants(Rule::EOI) && !wants(Rule::let_word) => {
                "one `let` or `--set` takes one value; a list goes in square brackets"
            }
            Some(';') => "no semicolon is needed; separate settings with commas or line ends",
            Some('%' | '/') if !wants_value => "comments start with `#`",
            _ => hint,
        };
        // At the very end there is nothing to underline, so point at the last thing written.
        let (start, end) = if next.is_some() {
            (start, start + token.len())
        } else {
            (text.trim_end().len(), text.trim_end().len())
        };
        Diagnostic::new(
            Span { source: self.source, start, end },
            format!("expected {expected}, found {found}"),
        )
        .hint(hint)
    }
}

fn operator(text: &str) -> Operator {
    match text {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        _ => Operator::Divide,
    }
}

fn comparison(text: &str) -> Comparison {
    match text {
        "<" => Comparison::Less,
        ">" => Comparison::Greater,
        "<=" | "≤" => Comparison::AtMost,
        _ => Comparison::AtLeast,
    }
}
