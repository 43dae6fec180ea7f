//! Numbers and Markdown tables, with aligned columns so that they read in a terminal too.

use std::iter;

/// Three digits, or three decimals below 1.
pub fn digits(number: f64) -> String {
    let decimals = [1.0, 10.0, 100.0].iter().filter(|&&bound| number < bound).count();
    format!("{number:.decimals$}")
}

fn scaled(mut amount: f64, units: [&str; 4]) -> String {
    let mut unit = 0;
    while amount >= 999.5 && unit + 1 < units.len() {
        (amount, unit) = (amount / 1000.0, unit + 1);
    }
    let number = digits(amount);
    let number = if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { &number };
    format!("{number} {}", units[unit])
}

pub fn seconds(time: f64) -> String {
    scaled(time * 1e9, ["ns", "µs", "ms", "s"])
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

pub fn bytes(size: f64) -> String {
    scaled(size, ["B", "kB", "MB", "GB"])
}

/// A table with no lines is no text at all.
pub fn table<'a>(headings: impl IntoIterator<Item = &'a str>, lines: impl Iterator<Item = Vec<String>>) -> String {
    let mut lines: Vec<_> = iter::once(headings.into_iter().map(String::from).collect()).chain(lines).collect();
    if lines.len() == 1 {
        return String::new();
    }
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or_default();
    let widths: Vec<_> = (0..lines[0].len()).map(width).collect();
    lines.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
    let text = |line: &Vec<String>| {
        let cells: String = line.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} ")).collect();
        cells + "|\n"
    };
    lines.iter().map(text).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_have_three_digits_and_a_unit() {
        assert_eq!([100.0, 999.7, 12_345.0].map(bytes), ["100 B", "1 kB", "12.3 kB"]);
        assert_eq!([0.000_25, 120.0].map(seconds), ["250 µs", "120 s"]);
    }
}
