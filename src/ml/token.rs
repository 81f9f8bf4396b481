//! OCaml's tokens. Comments and quoted strings nest or are delimited by a name, so only their
//! opening is matched here and the lexer finds their end.

use logos::Logos;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Token<'s> {
    pub kind: Kind,
    pub text: &'s str,
    pub span: Span,
    /// Its column, if it is the first token of its line.
    pub indent: Option<u32>,
    /// Whether an attribute was dropped just before it, which can end an expression.
    pub follows_attribute: bool,
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(subpattern symbol = r"[!$%&*+\-./:<=>?@^|~]")]
#[logos(subpattern after_dot = r"[!$%&*+\-/:=>?@^|]")]
#[logos(subpattern small = r"[a-z_ß-öø-ÿœšž]")]
#[logos(subpattern capital = r"[A-ZÀ-ÖØ-ÞŒŠŽŸẞ]")]
#[logos(subpattern word = r"(?&small)|(?&capital)|[0-9'\u{300}-\u{303}\u{308}\u{30a}\u{30c}\u{327}]")]
#[logos(subpattern lower = r"(\\#)?(?&small)(?&word)*")]
#[logos(subpattern integer = r"[0-9][0-9_]*|0[xX][0-9A-Fa-f][0-9A-Fa-f_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*")]
pub enum Kind {
    #[regex(r"(?&lower)", priority = 1)] Lower,
    #[regex(r"(?&capital)(?&word)*")] Upper,
    #[regex(r"~(?&lower):")] Label,
    #[regex(r"\?(?&lower):")] OptionalLabel,
    #[regex(r"(?&integer)", priority = 5)] Int,
    #[regex(r"(?&integer)[lLn]", priority = 5)] BoxedInt,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*)?([eE][+-]?[0-9][0-9_]*)?", priority = 4)] Float,
    #[regex(r"0[xX][0-9A-Fa-f][0-9A-Fa-f_]*(\.[0-9A-Fa-f_]*)?([pP][+-]?[0-9][0-9_]*)?", priority = 4)]
    HexFloat,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*)?[A-Za-z](?&word)*", priority = 2)] BadNumber,
    #[regex(r"'([\x00-\x26\x28-\x5b\x5d-\x7f]|\\[ -~]|\\[0-9]{3}|\\o[0-7]{3}|\\x[0-9A-Fa-f]{2})'")] Char,
    #[token("\"")] String,
    #[regex(r"\{(?&small)*\|")] QuotedString,
    #[regex(r"\{%%?(?&word)+(\.(?&word)+)*([ \t\x0c]+(?&small)*)?\|")] QuotedExtension,
    /// Also a line directive, or a first line that starts with `#!`.
    #[token("(*")] Comment,
    #[regex(r"\[@@?@?")] Attribute,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
    #[token("class")] Class,
    #[token("constraint")] Constraint,
    #[token("do")] Do,
    #[token("done")] Done,
    #[token("downto")] Downto,
    #[token("else")] Else,
    #[token("end")] End,
    #[token("exception")] Exception,
    #[token("external")] External,
    #[token("false")] False,
    #[token("for")] For,
    #[token("fun")] Fun,
    #[token("function")] Function,
    #[token("functor")] Functor,
    #[token("if")] If,
    #[token("in")] In,
    #[token("include")] Include,
    #[token("inherit")] Inherit,
    #[token("initializer")] Initializer,
    #[token("lazy")] Lazy,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("method")] Method,
    #[token("module")] Module,
    #[token("mutable")] Mutable,
    #[token("new")] New,
    #[token("nonrec")] Nonrec,
    #[token("object")] Object,
    #[token("of")] Of,
    #[token("open")] Open,
    #[token("private")] Private,
    #[token("rec")] Rec,
    #[token("sig")] Sig,
    #[token("struct")] Struct,
    #[token("then")] Then,
    #[token("to")] To,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("val")] Val,
    #[token("virtual")] Virtual,
    #[token("when")] When,
    #[token("while")] While,
    #[token("with")] With,

    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token("[|")] LeftArray,
    #[token("|]")] RightArray,
    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
    #[token("[<")] LeftAtMost,
    #[token("[>")] LeftAtLeast,
    #[token("[%")] LeftExtension,
    #[token("[%%")] LeftItemExtension,
    #[token("{<")] LeftCopy,
    #[token(">}")] RightCopy,
    #[token("~")] Tilde,
    #[token("?")] Question,
    #[token("`")] Backquote,
    #[token("#")] Hash,
    #[token(":>")] Coerce,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token(";;")] DoubleSemicolon,
    #[token(":")] Colon,
    #[token("::")] Cons,
    #[token(".")] Dot,
    #[token("..")] DotDot,
    #[token("'")] Quote,
    #[token("_", priority = 3)] Underscore,
    #[token("|", priority = 9)] Bar,
    #[token("->", priority = 9)] Arrow,
    #[token("<-", priority = 9)] LeftArrow,
    #[token("=", priority = 9)] Equal,
    #[token("*", priority = 9)] Star,
    #[regex(r"[-+]\.?", priority = 9)] Sign,
    #[regex(r"[=<>|&$@^+\-*/%](?&symbol)*", priority = 2)]
    #[regex(r"mod|land|lor|lxor|lsl|lsr|asr|or|:=|!=", priority = 9)]
    Infix,
    #[regex(r"!((?&symbol)|#)*|[~?]((?&symbol)|#)+", priority = 2)] Prefix,
    #[regex(r"#((?&symbol)|#)+")] HashOperator,
    /// The start of an index operator: the `.%` of `a.%(i)`.
    #[regex(r"\.(?&after_dot)(?&symbol)*")] DotOperator,
    #[regex(r"let[$&*+\-/<=>@^|](?&after_dot)*")] LetOperator,
    #[regex(r"and[$&*+\-/<=>@^|](?&after_dot)*")] AndOperator,

    /// `==>`, in a specification.
    Implies,
    /// `is`, in a specification.
    Is,
    /// A `(*@ ... *)` comment.
    Specification,
    /// Follows the last token.
    Finish,
}

impl Kind {
    /// Whether a `]` or a `|]` must answer it.
    pub fn opens_bracket(self) -> bool {
        use Kind::*;
        matches!(self, LeftBracket | LeftArray | LeftAtMost | LeftAtLeast)
            || matches!(self, Attribute | LeftExtension | LeftItemExtension)
    }

    pub fn closes_bracket(self) -> bool {
        matches!(self, Kind::RightBracket | Kind::RightArray)
    }
}
