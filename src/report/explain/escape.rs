//! Text as HTML and SVG may hold it.

use crate::report::text;

pub fn escaped(text: &str) -> String {
    let text = text::printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
