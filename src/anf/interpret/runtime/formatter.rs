//! A formatter of `Format`, as `stdlib/camlinternalFormatter.ml` drives it.
//!
//! Usually one operation runs a whole stretch of a format, and the next takes the output as one
//! string. A formatter with the user's own output or tag functions goes one directive at a time,
//! and hands over each piece of output and each request that the library must serve.

use std::rc::Rc;

use super::layout::{Gap, Item, Layout, Output};
use super::{Answer, Argument, MOST_BYTES};
use crate::anf::directive::{BoxKind, Directive, described_box};
use crate::anf::interpret::Open;

#[derive(Default)]
pub struct Formatter {
    layout: Layout,
    /// The width that `@<n>` gave the next text.
    declared_width: Option<i128>,
    /// Between `@[<` or `@{<` and the `>`: which of them it was, and the text so far.
    description: Option<(Described, Vec<u8>)>,
    prints_tags: bool,
    marks_tags: bool,
    /// By number. A tag that is not a string has no name, and no marks by default.
    tag_names: Vec<Option<Vec<u8>>>,
    /// The tags that were opened while `prints_tags` was set.
    open_tags: Vec<usize>,
    /// What a formatter that makes a string has written.
    kept: Vec<u8>,
    /// The operands of the last request or piece of output that was handed over.
    handed: (Rc<[u8]>, i128, i128),
}

#[derive(Clone, Copy)]
enum Described {
    Box,
    Tag,
}

/// What a directive asks for that may call the user's functions.
enum Request {
    OpenTag(Vec<u8>),
    CloseTag,
    Flush { with_newline: bool },
}

impl Formatter {
    pub fn perform(&mut self, operation: &str, arguments: &[Argument]) -> Result<Answer, Open> {
        use Argument::{Int, Text};
        let layout = &mut self.layout;
        match (operation, arguments) {
            ("directives", [Text(text)]) => self.directives(text)?,
            ("data", [Text(text)]) => self.text(text),
            ("text", &[Text(text), Int(start), Int(length), Int(width)]) => {
                layout
                    .add(Item::Text(text.into(), start as usize..(start + length) as usize), width);
            }
            ("keep", [Text(text)]) => self.kept.extend(*text),
            ("words", [Text(text)]) => self.words(text),
            ("open_box", &[Text(kind), Int(indent)]) => {
                let (kind, _) = described_box(kind).ok_or(Open::Malformed)?;
                layout.add(Item::Open(kind, indent), 0);
            }
            ("break", &[Text(a), Int(spaces), Text(b), Text(c), Int(offset), Text(d)]) => {
                let (fits, breaks) =
                    (Gap(a.into(), spaces, b.into()), Gap(c.into(), offset, d.into()));
                layout.add(Item::Break { fits, breaks }, (a.len() + b.len()) as i128 + spaces);
            }
            ("tab", &[Int(spaces), Int(offset)]) => {
                layout.add(Item::Tab { spaces, offset }, spaces)
            }
            ("close_box", []) => layout.add(Item::Close, 0),
            ("force_newline", []) => layout.add(Item::Newline, 0),
            ("if_newline", []) => layout.add(Item::IfNewline, 0),
            ("open_table", []) => layout.add(Item::OpenTable, 0),
            ("close_table", []) => layout.add(Item::CloseTable, 0),
            ("set_tab", []) => layout.add(Item::SetTab, 0),
            ("flush", &[Int(with_newline)]) => self.flush(with_newline == 1),
            ("set_margin", &[Int(margin)]) => layout.set_margin(margin),
            ("set_max_indent", &[Int(indent)]) => layout.set_max_indent(indent),
            ("set_max_boxes", &[Int(..=1)]) => {}
            ("set_max_boxes", &[Int(count)]) => layout.max_boxes = count,
            ("set_ellipsis", &[Text(text)]) => layout.ellipsis = text.into(),
            ("set_prints_tags", &[Int(flag)]) => self.prints_tags = flag == 1,
            ("set_marks_tags", &[Int(flag)]) => self.marks_tags = flag == 1,
            ("mark_tag", &[Int(tag)]) => self.mark_tag(tag as usize),
            _ => return self.answer(operation, arguments),
        }
        let items = self.layout.waiting() + self.tag_names.len();
        if items * size_of::<Item>() + self.kept.len() > MOST_BYTES {
            Err(Open::Memory)
        } else {
            Ok(Answer::Unit)
        }
    }

    fn answer(&mut self, question: &str, arguments: &[Argument]) -> Result<Answer, Open> {
        use Argument::{Int, Text};
        let layout = &self.layout;
        Ok(Answer::Int(match (question, arguments) {
            ("output", []) => return self.output().map(Answer::Text),
            ("kept", []) => return Ok(Answer::Text(std::mem::take(&mut self.kept))),
            ("ellipsis", []) => return Ok(Answer::Text(layout.ellipsis.to_vec())),
            ("handed_text", []) => return Ok(Answer::Text(self.handed.0.to_vec())),
            ("handed_number", []) => self.handed.1,
            ("handed_length", []) => self.handed.2,
            ("margin", []) => layout.margin,
            ("max_indent", []) => layout.max_indent,
            ("max_boxes", []) => layout.max_boxes,
            ("over_max_boxes", []) => (layout.depth == layout.max_boxes).into(),
            ("prints_tags", []) => self.prints_tags.into(),
            ("marks_tags", []) => self.marks_tags.into(),
            ("open_tags", []) => self.open_tags.len() as i128,
            ("open_tag", &[Int(is_named), Text(name)]) => {
                self.open_tag((is_named == 1).then(|| name.to_vec())) as i128
            }
            ("close_tag", []) => self.close_tag().map_or(-1, |tag| tag as i128),
            ("next_output", []) => self.hand_output().into(),
            ("next_directive", &[Text(text), Int(start)]) => self.hand_request(text, start)?.into(),
            _ => return Err(Open::Malformed),
        }))
    }

    fn directives(&mut self, mut text: &[u8]) -> Result<(), Open> {
        while !text.is_empty() {
            let (length, request) = self.directive(text)?;
            match request {
                Some(Request::OpenTag(name)) => {
                    let tag = self.open_tag(Some(name));
                    self.mark_tag(tag);
                }
                Some(Request::CloseTag) => _ = self.close_tag(),
                Some(Request::Flush { with_newline }) => self.flush(with_newline),
                None => {}
            }
            text = &text[length..];
        }
        Ok(())
    }

    /// Does what it can of the first directive, and gives its length.
    fn directive(&mut self, text: &[u8]) -> Result<(usize, Option<Request>), Open> {
        let (directive, length) = Directive::read(text).ok_or(Open::Malformed)?;
        if !matches!(directive, Directive::Text(_) | Directive::Nothing) {
            self.declared_width = None;
        }
        let mut request = None;
        match directive {
            Directive::Text([b'>', ..]) if let Some((what, text)) = self.description.take() => {
                return Ok((1, self.open(what, text)?));
            }
            Directive::Text(text) => {
                let end = text.iter().position(|byte| *byte == b'>' && self.description.is_some());
                self.text(&text[..end.unwrap_or(text.len())]);
                return Ok((end.unwrap_or(length), None));
            }
            Directive::Escaped(sign) => self.text(&[sign]),
            Directive::Indication(sign) => [b'@', sign].chunks(1).for_each(|it| self.text(it)),
            Directive::OpenBox { described: true } => {
                self.description = Some((Described::Box, Vec::new()));
            }
            Directive::OpenTag { described: true } => {
                self.description = Some((Described::Tag, Vec::new()));
            }
            Directive::OpenBox { .. } => self.layout.add(Item::Open(BoxKind::Structural, 0), 0),
            Directive::OpenTag { .. } => request = Some(Request::OpenTag(Vec::new())),
            Directive::CloseBox => self.layout.add(Item::Close, 0),
            Directive::CloseTag => request = Some(Request::CloseTag),
            Directive::Break { spaces, offset } => {
                self.layout.simple_break(spaces.into(), offset.into());
            }
            Directive::ForceNewline => self.layout.add(Item::Newline, 0),
            Directive::Newline | Directive::Flush | Directive::End => {
                request = Some(Request::Flush { with_newline: directive == Directive::Newline });
            }
            Directive::Width(width) => self.declared_width = Some(width.into()),
            Directive::Nothing => {}
        }
        Ok((length, request))
    }

    fn open(&mut self, what: Described, description: Vec<u8>) -> Result<Option<Request>, Open> {
        if let Described::Tag = what {
            return Ok(Some(Request::OpenTag(description)));
        }
        let (kind, indent) = described_box(&description).ok_or(Open::Unspecified)?;
        self.layout.add(Item::Open(kind, indent.into()), 0);
        Ok(None)
    }

    fn text(&mut self, text: &[u8]) {
        match (&mut self.description, self.declared_width.take()) {
            (Some((_, description)), _) => description.extend(text),
            (None, Some(width)) => self.layout.add(Item::Text(text.into(), 0..text.len()), width),
            (None, None) => self.layout.text(text),
        }
    }

    /// Each space is a break, and each newline is forced.
    fn words(&mut self, text: &[u8]) {
        let (whole, mut start) = (Rc::<[u8]>::from(text), 0);
        for word in text.split_inclusive(|byte| b" \n".contains(byte)) {
            let length = word.iter().take_while(|byte| !b" \n".contains(byte)).count();
            self.layout.add(Item::Text(whole.clone(), start..start + length), length as i128);
            match word.get(length) {
                Some(b' ') => self.layout.simple_break(1, 0),
                Some(_) => self.layout.add(Item::Newline, 0),
                None => {}
            }
            start += word.len();
        }
    }

    fn open_tag(&mut self, name: Option<Vec<u8>>) -> usize {
        let tag = self.tag_names.len();
        if self.prints_tags || self.marks_tags {
            self.tag_names.push(name);
        }
        self.open_tags.extend(self.prints_tags.then_some(tag));
        tag
    }

    fn mark_tag(&mut self, tag: usize) {
        if self.marks_tags {
            self.layout.add(Item::OpenMark(tag), 0);
        }
    }

    /// Gives the tag whose closing is to be printed.
    fn close_tag(&mut self) -> Option<usize> {
        if self.marks_tags {
            self.layout.add(Item::CloseMark, 0);
        }
        self.open_tags.pop_if(|_| self.prints_tags)
    }

    fn flush(&mut self, with_newline: bool) {
        for _ in 0..self.open_tags.len() {
            self.close_tag();
        }
        self.open_tags.clear();
        self.layout.flush(with_newline);
    }

    /// All that is ready, as the default output functions write it.
    fn output(&mut self) -> Result<Vec<u8>, Open> {
        let mut all = Vec::new();
        for output in self.layout.output.drain(..) {
            match output {
                Output::Text(text, range) => all.extend(text.get(range).ok_or(Open::Malformed)?),
                Output::Newline => all.push(b'\n'),
                Output::Spaces(count) | Output::Indent(count) => {
                    if all.len() as i128 + count > MOST_BYTES as i128 {
                        return Err(Open::Memory);
                    }
                    all.resize(all.len() + count.max(0) as usize, b' ');
                }
                Output::OpenMark(tag) | Output::CloseMark(tag) => {
                    let opening = if output == Output::OpenMark(tag) { "<" } else { "</" };
                    if let Some(Some(name)) = self.tag_names.get(tag) {
                        all.extend([opening.as_bytes(), name, b">"].concat());
                    }
                }
            }
        }
        Ok(all)
    }

    /// Gives the letter by which the library knows the kind of output.
    fn hand_output(&mut self) -> u8 {
        let (letter, text, number, length) = match self.layout.output.pop_front() {
            Some(Output::Text(text, range)) => (b't', text, range.start as i128, range.len()),
            Some(Output::Newline) => (b'n', Rc::default(), 0, 0),
            Some(Output::Spaces(count)) => (b's', Rc::default(), count, 0),
            Some(Output::Indent(count)) => (b'i', Rc::default(), count, 0),
            Some(Output::OpenMark(tag)) => (b'{', Rc::default(), tag as i128, 0),
            Some(Output::CloseMark(tag)) => (b'}', Rc::default(), tag as i128, 0),
            None => (b'-', Rc::default(), 0, 0),
        };
        self.handed = (text, number, length as i128);
        letter
    }

    /// Gives the sign of the request. The number that is handed over is where the next one starts.
    fn hand_request(&mut self, text: &[u8], start: i128) -> Result<u8, Open> {
        let (length, request) = self.directive(text.get(start as usize..).unwrap_or_default())?;
        let (sign, name) = match request {
            Some(Request::OpenTag(name)) => (b'{', name),
            Some(Request::CloseTag) => (b'}', Vec::new()),
            Some(Request::Flush { with_newline: true }) => (b'.', Vec::new()),
            Some(Request::Flush { with_newline: false }) => (b'?', Vec::new()),
            None => (b'-', Vec::new()),
        };
        self.handed = (name.into(), start + length as i128, 0);
        Ok(sign)
    }
}
