//! Where `Format` breaks lines: Oppen's algorithm ("Prettyprinting", 1980), with OCaml's boxes.
//!
//! Items wait in a queue until their extent is known, or until more is waiting than the line can
//! hold. The extent of a box is its width on one line. That of a break runs to the next break.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use crate::anf::directive::BoxKind;

/// `Format.pp_infinity`: wider than any line.
const INFINITE: i128 = 1_000_000_010;

/// What a formatter is to pass to its output functions.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Text(Rc<[u8]>, Range<usize>),
    Newline,
    Spaces(i128),
    Indent(i128),
    /// The marks around the tag of this number.
    OpenMark(usize),
    CloseMark(usize),
}

/// Text, an amount of space, and more text.
#[derive(Clone, Default)]
pub struct Gap(pub Rc<[u8]>, pub i128, pub Rc<[u8]>);

pub enum Item {
    Text(Rc<[u8]>, Range<usize>),
    Open(BoxKind, i128),
    Close,
    Break {
        fits: Gap,
        breaks: Gap,
    },
    Newline,
    /// Drops the next item, unless a line has just begun.
    IfNewline,
    OpenTable,
    CloseTable,
    SetTab,
    Tab {
        spaces: i128,
        offset: i128,
    },
    OpenMark(usize),
    CloseMark,
}

struct Waiting {
    item: Item,
    width: i128,
    /// Negative until it is known: minus the position at which the item starts.
    extent: i128,
}

/// A box or a break whose extent is not known yet.
struct Unmeasured {
    /// Among all the items that were ever queued.
    number: usize,
    is_break: bool,
    end: i128,
}

struct OpenBox {
    /// A box that fits on its line is horizontal.
    kind: BoxKind,
    /// The room on a line that starts at the box's indentation.
    room: i128,
}

pub struct Layout {
    pub output: VecDeque<Output>,
    pub margin: i128,
    pub max_indent: i128,
    pub max_boxes: i128,
    pub ellipsis: Rc<[u8]>,
    /// The number of boxes that are open at the back of the queue.
    pub depth: i128,
    least_room: i128,
    queue: VecDeque<Waiting>,
    /// How many items have left the queue.
    dequeued: usize,
    /// The positions of the queue's two ends, were all the text on one line.
    front: i128,
    back: i128,
    unmeasured: Vec<Unmeasured>,
    /// The rest describes the line that is being written.
    room: i128,
    indent: i128,
    is_fresh_line: bool,
    boxes: Vec<OpenBox>,
    tables: Vec<Vec<i128>>,
    marks: Vec<usize>,
}

impl Default for Layout {
    fn default() -> Layout {
        let mut layout = Layout {
            output: VecDeque::new(),
            margin: 78,
            max_indent: 68,
            max_boxes: (1 << 62) - 1,
            ellipsis: Rc::from(*b"."),
            depth: 0,
            least_room: 10,
            queue: VecDeque::new(),
            dequeued: 0,
            front: 0,
            back: 0,
            unmeasured: Vec::new(),
            room: 0,
            indent: 0,
            is_fresh_line: true,
            boxes: Vec::new(),
            tables: Vec::new(),
            marks: Vec::new(),
        };
        layout.restart();
        layout
    }
}

impl Layout {
    pub fn text(&mut self, text: &[u8]) {
        self.add(Item::Text(text.into(), 0..text.len()), text.len() as i128);
    }

    /// Adds an item that counts for this width, unless too many boxes are open to show it.
    pub fn add(&mut self, item: Item, width: i128) {
        match item {
            Item::Open(..) | Item::OpenTable => self.depth += 1,
            Item::Close | Item::CloseTable if self.depth <= 1 => return,
            _ => {}
        }
        let is_shown = self.depth < self.max_boxes;
        match item {
            Item::OpenMark(_) | Item::CloseMark => self.enqueue(item, 0, 0),
            Item::Close => {
                if is_shown {
                    self.enqueue(item, 0, 0);
                    self.measure(true);
                    self.measure(false);
                }
                self.depth -= 1;
            }
            Item::Open(..) if self.depth == self.max_boxes => {
                let width = self.ellipsis.len();
                let ellipsis = Item::Text(self.ellipsis.clone(), 0..width);
                self.enqueue(ellipsis, width as i128, width as i128);
                self.advance();
            }
            _ if !is_shown => {}
            Item::Open(..) | Item::Break { .. } | Item::Tab { .. } => {
                let is_break = !matches!(item, Item::Open(..));
                let number = self.dequeued + self.queue.len();
                self.enqueue(item, width, -self.back);
                if is_break {
                    self.measure(true);
                }
                self.unmeasured.push(Unmeasured { number, is_break, end: self.back });
            }
            _ => {
                self.depth -= i128::from(matches!(item, Item::CloseTable));
                self.enqueue(item, width, width);
                self.advance();
            }
        }
    }

    pub fn simple_break(&mut self, spaces: i128, offset: i128) {
        let gap = |amount| Gap(Rc::default(), amount, Rc::default());
        self.add(Item::Break { fits: gap(spaces), breaks: gap(offset) }, spaces);
    }

    /// Closes every box, and writes all that waits.
    pub fn flush(&mut self, with_newline: bool) {
        while self.depth > 1 {
            self.add(Item::Close, 0);
        }
        self.back = INFINITE;
        self.advance();
        self.output.extend(with_newline.then_some(Output::Newline));
        self.restart();
    }

    pub fn set_margin(&mut self, margin: i128) {
        if margin >= 1 {
            self.margin = margin.min(INFINITE - 1);
            let reduced = (self.margin - self.least_room).max(self.margin / 2).max(1);
            self.set_max_indent(if self.max_indent > self.margin {
                reduced
            } else {
                self.max_indent
            });
        }
    }

    /// As in OCaml, a change drops what is waiting.
    pub fn set_max_indent(&mut self, max_indent: i128) {
        if 1 < max_indent && max_indent < self.margin {
            (self.max_indent, self.least_room) = (max_indent, self.margin - max_indent);
            self.restart();
        }
    }

    pub fn waiting(&self) -> usize {
        self.queue.len() + self.boxes.len() + self.tables.len()
    }

    fn restart(&mut self) {
        self.queue.clear();
        self.unmeasured.clear();
        self.boxes.clear();
        self.tables.clear();
        self.marks.clear();
        (self.front, self.back, self.depth) = (1, 1, 0);
        (self.indent, self.room) = (0, self.margin);
        self.add(Item::Open(BoxKind::Filling, 0), 0);
    }

    fn enqueue(&mut self, item: Item, width: i128, extent: i128) {
        self.back += width;
        self.queue.push_back(Waiting { item, width, extent });
    }

    fn dequeue(&mut self) -> Option<Waiting> {
        self.queue.pop_front().inspect(|_| self.dequeued += 1)
    }

    /// The latest break, or the latest box, ends here.
    fn measure(&mut self, is_break: bool) {
        let Some(latest) = self.unmeasured.last() else { return };
        if latest.end < self.front {
            self.unmeasured.clear();
        } else if latest.is_break == is_break {
            let place = latest.number.checked_sub(self.dequeued);
            if let Some(waiting) = place.and_then(|place| self.queue.get_mut(place)) {
                waiting.extent += self.back;
            }
            self.unmeasured.pop();
        }
    }

    fn advance(&mut self) {
        while self
            .queue
            .front()
            .is_some_and(|it| it.extent >= 0 || self.back - self.front >= self.room)
            && let Some(Waiting { item, width, extent }) = self.dequeue()
        {
            self.write(item, if extent >= 0 { extent } else { INFINITE });
            self.front += width;
        }
    }

    fn write(&mut self, item: Item, extent: i128) {
        let column = self.margin - self.room;
        match item {
            Item::Text(text, range) => self.write_text(text, range, extent),
            Item::Open(kind, indent) => {
                if let Some(outer) = self.boxes.last().filter(|_| column > self.max_indent) {
                    if outer.room > self.room && outer.kind != BoxKind::Horizontal {
                        self.new_line(Gap::default(), outer.room);
                    }
                } else if column > self.max_indent {
                    self.output.push_back(Output::Newline);
                }
                let fits = extent <= self.room && kind != BoxKind::Vertical;
                let kind = if fits { BoxKind::Horizontal } else { kind };
                self.boxes.push(OpenBox { kind, room: self.room - indent });
            }
            Item::Close => _ = self.boxes.pop(),
            Item::Break { fits, breaks } => {
                let Some(&OpenBox { kind, room }) = self.boxes.last() else { return };
                let overflows = extent + breaks.0.len() as i128 > self.room;
                let moves_left = self.indent > self.margin - room + breaks.1;
                let is_taken = match kind {
                    BoxKind::Horizontal => false,
                    BoxKind::Vertical | BoxKind::Consistent => true,
                    BoxKind::Filling => overflows,
                    BoxKind::Structural => !self.is_fresh_line && (overflows || moves_left),
                };
                if is_taken { self.new_line(breaks, room) } else { self.same_line(fits) }
            }
            Item::Newline => match self.boxes.last() {
                Some(innermost) => self.new_line(Gap::default(), innermost.room),
                None => self.output.push_back(Output::Newline),
            },
            Item::IfNewline => {
                if self.indent != column
                    && let Some(dropped) = self.dequeue()
                {
                    self.front -= dropped.width;
                    self.room += dropped.extent;
                }
            }
            Item::OpenTable => self.tables.push(Vec::new()),
            Item::CloseTable => _ = self.tables.pop(),
            Item::SetTab => {
                if let Some(tabs) = self.tables.last_mut() {
                    tabs.insert(tabs.partition_point(|tab| *tab <= column), column);
                }
            }
            Item::Tab { spaces, offset } => {
                let Some(tabs) = self.tables.last() else { return };
                let gap = |amount| Gap(Rc::default(), amount, Rc::default());
                match (tabs.iter().find(|tab| **tab >= column), tabs.first()) {
                    (None, Some(first)) => self.new_line(gap(first + offset), self.margin),
                    (next, _) => self.same_line(gap(next.unwrap_or(&column) - column + spaces)),
                }
            }
            Item::OpenMark(tag) => {
                self.marks.push(tag);
                self.output.push_back(Output::OpenMark(tag));
            }
            Item::CloseMark => self.output.extend(self.marks.pop().map(Output::CloseMark)),
        }
    }

    fn write_text(&mut self, text: Rc<[u8]>, range: Range<usize>, width: i128) {
        self.output.push_back(Output::Text(text, range));
        self.room -= width;
        self.is_fresh_line = false;
    }

    fn write_unless_empty(&mut self, text: Rc<[u8]>) {
        if let length @ 1.. = text.len() {
            self.write_text(text, 0..length, length as i128);
        }
    }

    fn same_line(&mut self, Gap(before, spaces, after): Gap) {
        self.write_unless_empty(before);
        self.output.push_back(Output::Spaces(spaces));
        self.room -= spaces;
        self.write_unless_empty(after);
    }

    /// `room` is that of the box which the line continues.
    fn new_line(&mut self, Gap(before, offset, after): Gap, room: i128) {
        self.write_unless_empty(before);
        self.indent = (self.margin - room + offset).min(self.max_indent);
        self.output.extend([Output::Newline, Output::Indent(self.indent)]);
        (self.room, self.is_fresh_line) = (self.margin - self.indent, true);
        self.write_unless_empty(after);
    }
}
