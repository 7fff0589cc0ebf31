//! Colour, tables and quoted source.

use std::fmt::Display;

use airtight_wire::report::Span;
use clap::ColorChoice;
use console::{Alignment, Style, measure_text_width, pad_str, style};

use super::Tone;
use crate::source::{Source, covered};

pub fn choose_colour(choice: ColorChoice) {
    if choice != ColorChoice::Auto {
        console::set_colors_enabled(choice == ColorChoice::Always);
        console::set_colors_enabled_stderr(choice == ColorChoice::Always);
    }
}

pub fn paint(tone: Tone, text: impl Display) -> String {
    let style = match tone {
        Tone::Good => Style::new().green().bold(),
        Tone::Bad => Style::new().red().bold(),
        Tone::Doubtful => Style::new().yellow().bold(),
        Tone::Notable => Style::new().magenta().bold(),
        Tone::Plain => Style::new(),
    };
    style.apply_to(text).to_string()
}

pub fn bold(text: impl Display) -> String {
    style(text).bold().to_string()
}

pub fn faint(text: impl Display) -> String {
    let text = text.to_string();
    if text.is_empty() { text } else { style(text).dim().to_string() }
}

/// Lines whose cells stand under one another.
pub fn table(indent: &str, rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[column] = measure_text_width(cell).max(widths[column]);
    }
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| pad_str(cell, width, Alignment::Left, None));
        format!("{indent}{}", cells.collect::<Vec<_>>().join("  ")).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// The first line of a span, underlined as GHC does it.
pub fn quotation(source: &Source, span: &Span, tone: Tone) -> String {
    let Some(line) = source.line(span.line) else { return String::new() };
    let range = covered(span, span.line, &line);
    let width = |part: &[char]| measure_text_width(&String::from_iter(part));
    let (lead, marks) = (" ".repeat(width(&line[..range.start])), "^".repeat(width(&line[range])));
    let more = if span.end_line > span.line { "..." } else { "" };
    let number = span.line.to_string();
    let margin = faint(format!("{} |", " ".repeat(number.len())));
    format!(
        "{margin}\n{} {}\n{margin} {lead}{}\n",
        faint(format!("{number} |")),
        String::from_iter(line),
        paint(tone, marks + more)
    )
}
