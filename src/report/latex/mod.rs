//! A table as LaTeX that pdflatex compiles with the booktabs package and no other.

mod escape;
mod fit;
mod words;

use super::document::{Align, Table, Width};
use escape::{BREAK, escape, math};
use fit::{Fitted, Measured, Part};
use words::{EM, Words};

/// The greatest height of one float, in points. The pages of IEEEtran and article are taller, and
/// IEEEtran still lets a float of this height stand above text.
const FLOAT_HEIGHT: f64 = 520.0;
const LINE: f64 = 9.5;
/// The height of the rules of one `tabular`, with the space round them.
const RULES: f64 = 20.0;
/// A row or a footnote of more lines than this is cut, so that it can go on in the next float.
const MOST_LINES: usize = 30;
/// LaTeX can keep only 18 floats waiting for a page, or 52 since 2015.
const WAITING_FLOATS: usize = 12;

/// The table as one float, or as several in a row if it is taller than a page.
pub(crate) fn latex(table: &Table) -> String {
    let columns = fit::measure(table);
    let fitted =
        Width::choose(table.width, |width| Fitted::new(&columns, width), Fitted::fits_well);
    let mut floats = Floats::new(&table.caption, fitted.width);
    for part in &fitted.parts {
        floats.add_part(part);
    }
    floats.add_footnotes(&table.footnotes, fitted.parts.last().map_or(0.0, Part::width));
    floats.finish()
}

/// The floats so far, of which the last is still open.
struct Floats {
    out: String,
    width: Width,
    count: usize,
    /// The height of what the last float holds so far.
    height: f64,
}

impl Floats {
    fn new(caption: &str, width: Width) -> Self {
        let caption = Words::new(caption);
        // A caption is set larger than the table, or in small capitals.
        let lines = caption.lines(0.6 * width.tex_points()).len() + 2;
        let out = "% Needs \\usepackage{booktabs}.\n".into();
        let mut floats = Self { out, width, count: 1, height: lines as f64 * 12.0 };
        floats.open(&format!("\\caption{{{}}}\n  \\footnotesize", escape(&caption.text())));
        floats
    }

    fn environment(&self) -> &'static str {
        if self.width == Width::Page { "table*" } else { "table" }
    }

    fn open(&mut self, head: &str) {
        self.out += &format!("\\begin{{{}}}\n  \\centering\n  {head}\n", self.environment());
    }

    fn finish(self) -> String {
        format!("{}\\end{{{}}}\n", self.out, self.environment())
    }

    fn has_room(&self, height: f64) -> bool {
        self.height + height <= FLOAT_HEIGHT
    }

    /// Ends this float, and continues the table in a new one under the same number.
    fn turn_page(&mut self) {
        self.out += &format!("\\end{{{}}}\n", self.environment());
        if self.count.is_multiple_of(WAITING_FLOATS) {
            self.out += "\\clearpage\n";
        }
        self.open(r"\footnotesize\tablename~\thetable{} (continued)\par\medskip");
        (self.count, self.height) = (self.count + 1, 2.0 * LINE);
    }

    fn add_part(&mut self, part: &Part) {
        const END: &str = "    \\bottomrule\n  \\end{tabular}\n";
        let (head, head_height) =
            (head(part, self.width), RULES + part.header_lines() as f64 * LINE);
        let rows: Vec<(String, f64)> =
            (0..part.rows()).flat_map(|index| row(part, index)).collect();
        if self.out.ends_with(END) {
            // A part is cut only if it is too tall for a float of its own.
            if self.has_room(head_height + rows.iter().map(|row| row.1).sum::<f64>()) {
                self.out += "  \\par\\medskip\n";
            } else {
                self.turn_page();
            }
        }
        self.out += &head;
        self.height += head_height;
        for (index, (row, height)) in rows.iter().enumerate() {
            if index > 0 && !self.has_room(*height) {
                self.out += END;
                self.turn_page();
                self.out += &head;
                self.height += head_height;
            }
            self.out += row;
            self.height += height;
        }
        self.out += END;
    }

    /// Adds the footnotes in a block as wide as the table, unless that is too narrow to read.
    fn add_footnotes(&mut self, footnotes: &[String], table_width: f64) {
        let share = (table_width.max(200.0) / self.width.tex_points() * 100.0).ceil() / 100.0;
        for footnote in footnotes {
            let lines = Words::new(footnote).lines(share * self.width.tex_points());
            for lines in lines.chunks(MOST_LINES) {
                let height = lines.len() as f64 * LINE + 3.0;
                if !self.has_room(height) {
                    self.turn_page();
                }
                let text = escape(&lines.concat());
                self.out += &format!(
                    "  \\par\\smallskip\\parbox{{{share:.2}\\linewidth}}{{\\raggedright {text}}}\n"
                );
                self.height += height;
            }
        }
    }
}

fn wraps(&(column, width): &(&Measured, f64)) -> bool {
    width + 1e-6 < column.natural
}

fn letter(column: &Measured) -> char {
    if column.align == Align::Left { 'l' } else { 'r' }
}

/// A `tabular` up to its first row.
fn head(part: &Part, width: Width) -> String {
    // The columns that wrap share what the others leave, and so adapt to another class's line,
    // unless a narrow line would leave them next to nothing.
    let wrapped: f64 = part.columns.iter().filter(|c| wraps(c)).map(|column| column.1).sum();
    let taken = (width.tex_points() - wrapped) / EM;
    let adapts = taken * EM < 200.0;
    let mut format = String::from("@{}");
    for (place, column) in (1..).zip(&part.columns) {
        if wraps(column) && adapts {
            let share = (column.1 / wrapped * 1e4).floor() / 1e4;
            format += &format!("p{{\\dimexpr{share}\\linewidth-{:.2}em}}", share * taken - 0.005);
        } else if wraps(column) {
            format += &format!("p{{{:.2}em}}", column.1 / EM + 0.005);
        } else {
            format.push(letter(column.0));
        }
        let is_last = place == part.columns.len();
        match column.0.space_after(part.gap, is_last) {
            0.0 => format += "@{}",
            space if is_last || space > part.gap => {
                format += &format!("@{{\\hspace{{{space}pt}}}}")
            }
            _ => {}
        }
    }
    let header = |(column, width): &(&Measured, f64)| {
        let lines = column.header.lines(*width);
        let lines: Vec<_> =
            lines.iter().map(|l| escape(l.trim_end_matches([' ', BREAK]))).collect();
        let stacked = match &lines[..] {
            [line] => line.clone(),
            _ => format!(
                "\\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\\end{{tabular}}",
                letter(column),
                lines.join("\\\\")
            ),
        };
        let is_pushed = column.align == Align::Right && wraps(&(column, *width));
        if is_pushed { format!("\\hfill {stacked}") } else { stacked }
    };
    let headers: Vec<String> = part.columns.iter().map(header).collect();
    format!(
        "  \\setlength{{\\tabcolsep}}{{{}pt}}\n  \\begin{{tabular}}{{{format}}}\n    \\toprule\n    {} \\\\\n    \\midrule\n",
        part.gap / 2.0,
        headers.join(" & ")
    )
}

/// A row with its height, in several pieces if it is very tall.
fn row(part: &Part, index: usize) -> Vec<(String, f64)> {
    let wrap = |(column, width): &(&Measured, f64)| column.cells[index].0.lines(*width);
    let wrapped: Vec<Vec<String>> = part.columns.iter().map(wrap).collect();
    let count = part.lines_of(index);
    // Where text wraps, extra space tells the rows apart. Those rows end in `\tabularnewline`, since
    // `\raggedright` redefines `\\`.
    let (end, space) = match part.columns.iter().any(wraps) {
        true if index + 1 < part.rows() => (r"\tabularnewline\addlinespace[2pt]", 2.0),
        true => (r"\tabularnewline", 0.0),
        false => (r"\\", 0.0),
    };
    let piece = |first: usize| {
        let cell = |(column, lines): (&(&Measured, f64), &Vec<String>)| {
            let text: String = lines.iter().skip(first).take(MOST_LINES).cloned().collect();
            let marks = if first == 0 { hanging(column.0.cells[index].1) } else { String::new() };
            match (wraps(column), column.0.align) {
                // This column never wraps, so it needs neither unbreakable spaces nor break points.
                (false, _) => escape(&text.replace('\u{A0}', " ").replace(BREAK, "")) + &marks,
                (true, Align::Left) => format!("\\raggedright {}", escape(&text)),
                (true, Align::Right) => format!("\\raggedleft {}{marks}", escape(&text)),
            }
        };
        let cells: Vec<String> = part.columns.iter().zip(&wrapped).map(cell).collect();
        let height = (count - first).min(MOST_LINES) as f64 * LINE + space;
        (format!("    {} {end}\n", cells.join(" & ")), height)
    };
    (0..count).step_by(MOST_LINES).map(piece).collect()
}

/// Footnote marks, raised and taking no width.
fn hanging(marks: &str) -> String {
    let mark = |mark: char| match math(mark) {
        Some(command) => command.to_owned(),
        None => escape(&mark.to_string()),
    };
    let marks: String = marks.chars().map(mark).collect();
    if marks.is_empty() { marks } else { format!("\\rlap{{$^{{{marks}}}$}}") }
}

#[cfg(test)]
mod tests;
