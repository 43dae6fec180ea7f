//! One self-contained page. The listings are HTML text, and a script shows the selected line's details from JSON.

mod details;
mod graph;
mod panes;

use super::subject::Subject;
use super::verdict::tally;

impl Subject<'_> {
    pub fn page(&self) -> String {
        let printed = self.produced.printed();
        let names: Vec<_> = self.source.files.iter().map(|&file| self.source.file_name(file)).collect();
        // With no `<` in the data, nothing in a source can end the script element.
        let details = details::json(self, &printed).replace('<', "\\u003c");
        format!(
            include_str!("page.html"),
            title = escape(&names.join(", ")),
            tally = tally(self.verdicts.values().flatten()),
            pin = self.optimization.pin,
            source = panes::source(self),
            optimized = panes::optimized(&printed.text),
            style = include_str!("page.css"),
            script = concat!(include_str!("graph.js"), include_str!("page.js")),
            details = details,
        )
    }
}

fn escape(text: &str) -> String {
    let pieces: Vec<_> = text.split('\t').map(super::source::printable).collect();
    pieces.join("\t").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
