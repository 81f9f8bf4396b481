//! Markdown as text for a terminal: prose is wrapped, code is indented, and tables are aligned.

use clap::builder::styling::{AnsiColor, Style};
use console::measure_text_width;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

const CODE: Style = AnsiColor::Cyan.on_default();
const BOLD: Style = Style::new().bold();

pub fn render(markdown: &str, width: usize) -> String {
    let mut page = Page { width, ..Page::default() };
    Parser::new_ext(markdown, Options::ENABLE_TABLES).for_each(|event| page.take(event));
    format!("{}\n", page.output.trim_end())
}

#[derive(Default)]
struct Page {
    width: usize,
    output: String,
    /// The text of the paragraph, cell or block of code that is being read.
    pending: String,
    style: Style,
    in_code_block: bool,
    link: String,
    /// For each open list, its next number if it has numbers.
    lists: Vec<Option<u64>>,
    /// The bullet of an item whose first line is still to come.
    bullet: String,
    rows: Vec<Vec<String>>,
}

impl Page {
    fn take(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(tag),
            Event::Text(text) if self.in_code_block => self.pending.push_str(&text),
            Event::Text(text) => self.pending += &styled(&text, self.style),
            Event::Code(text) => self.pending += &styled(&format!("`{text}`"), CODE),
            Event::SoftBreak | Event::HardBreak => self.pending.push(' '),
            _ => {}
        }
    }

    fn start(&mut self, tag: Tag) {
        match tag {
            Tag::Heading { .. } | Tag::Strong => self.style = BOLD,
            Tag::Emphasis => self.style = Style::new().italic(),
            Tag::Link { dest_url, .. } => self.link = dest_url.to_string(),
            Tag::CodeBlock(_) => {
                self.flush();
                self.in_code_block = true;
            }
            Tag::List(first) => {
                self.flush();
                self.lists.push(first);
            }
            Tag::Item => {
                self.bullet = match self.lists.last_mut() {
                    Some(Some(next)) => format!("{}. ", std::mem::replace(next, *next + 1)),
                    _ => "- ".to_owned(),
                }
            }
            Tag::TableHead | Tag::TableRow => self.rows.push(Vec::new()),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Strong | TagEnd::Emphasis => self.style = Style::new(),
            TagEnd::Heading(level) => {
                let rule = if level as usize == 1 { "═" } else { "─" };
                let rule = rule.repeat(measure_text_width(&self.pending).min(self.width));
                self.flush();
                self.output += &format!("{rule}\n\n");
                self.style = Style::new();
            }
            TagEnd::Link => match self.link.split('#').next().unwrap_or_default() {
                "" => {}
                page if page.ends_with(".md") => {
                    self.pending += &format!(" (lqc book {})", super::name_of(page))
                }
                address => self.pending += &format!(" <{address}>"),
            },
            TagEnd::Item => self.flush(),
            TagEnd::Paragraph | TagEnd::List(_) => {
                self.flush();
                if tag != TagEnd::Paragraph {
                    self.lists.pop();
                }
                self.blank_line();
            }
            TagEnd::CodeBlock => {
                for line in std::mem::take(&mut self.pending).lines() {
                    self.line(&format!("    {line}"));
                }
                self.in_code_block = false;
                self.blank_line();
            }
            TagEnd::TableCell => {
                let cell = std::mem::take(&mut self.pending);
                self.rows.last_mut().expect("a cell is in a row").push(cell);
            }
            TagEnd::Table => self.table(),
            _ => {}
        }
    }

    fn flush(&mut self) {
        let indent = 3 * self.lists.len();
        for line in wrap(&std::mem::take(&mut self.pending), self.width.saturating_sub(indent)) {
            let bullet = std::mem::take(&mut self.bullet);
            self.line(&format!("{bullet:>indent$}{line}"));
        }
    }

    /// The widest column gives way until the table fits, but no word is broken.
    fn table(&mut self) {
        let rows = std::mem::take(&mut self.rows);
        let widest = |column: usize, limit: usize| {
            let lines = rows.iter().flat_map(|row| wrap(&row[column], limit));
            lines.map(|line| measure_text_width(&line)).max().unwrap_or(0)
        };
        let widths_within = |limit| (0..rows[0].len()).map(|at| widest(at, limit)).collect();
        let fits =
            |widths: &Vec<usize>| widths.iter().map(|own| own + 2).sum::<usize>() <= self.width;
        let limit = (1..=self.width).rev().find(|limit| fits(&widths_within(*limit))).unwrap_or(1);
        let widths: Vec<usize> = widths_within(limit);
        for (number, row) in rows.iter().enumerate() {
            let cells: Vec<_> = row.iter().zip(&widths).map(|(it, own)| wrap(it, *own)).collect();
            for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let padded = cells.iter().zip(&widths).map(|(cell, width)| {
                    let text = cell.get(line).map_or("", String::as_str);
                    format!("  {text}{}", " ".repeat(width - measure_text_width(text)))
                });
                self.line(&padded.collect::<String>());
            }
            if number == 0 {
                let rules = widths.iter().map(|width| format!("  {}", "─".repeat(*width)));
                self.line(&rules.collect::<String>());
            }
        }
        self.blank_line();
    }

    fn line(&mut self, text: &str) {
        self.output += text.trim_end();
        self.output.push('\n');
    }

    fn blank_line(&mut self) {
        if !self.output.ends_with("\n\n") {
            self.output.push('\n');
        }
    }
}

/// Each word has its own escape codes, so that a line may end after any of them.
fn styled(text: &str, style: Style) -> String {
    let word = |word: &str| match word {
        "" => String::new(),
        _ => format!("{style}{word}{style:#}"),
    };
    text.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if measure_text_width(line) + measure_text_width(word) < width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    #[test]
    fn prose_and_tables_fit_and_code_is_left_alone() {
        let markdown = "\
# A `title`

Some *words* that go on past the margin, and [a link](../learn/state.md#top).

1. An item that is too long for one line.
   - Inside it.
2. Another.

| flag | meaning |
| --- | --- |
| `a \\| b` | A cell that has to be wrapped to fit. |

```ocaml
let long = \"a line of code is never wrapped\"
```
";
        expect![[r#"
            A `title`
            ═════════

            Some words that go on past the
            margin, and a link (lqc book
            state).

            1. An item that is too long for
               one line.
                - Inside it.

            2. Another.

              flag     meaning
              ───────  ─────────────────────
              `a | b`  A cell that has to be
                       wrapped to fit.

                let long = "a line of code is never wrapped"
        "#]]
        .assert_eq(&console::strip_ansi_codes(&super::render(markdown, 32)));
    }
}
