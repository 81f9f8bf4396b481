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
}

#[rustfmt::skip]
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\n\x0c]+")]
#[logos(subpattern symbol = r"[!$%&*+\-./:<=>?@^|~]")]
#[logos(subpattern word = r"[A-Za-z0-9_']")]
#[logos(subpattern integer = r"[0-9][0-9_]*|0[xX][0-9A-Fa-f][0-9A-Fa-f_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*")]
pub enum Kind {
    #[regex(r"[a-z_](?&word)*", priority = 1)] Lower,
    #[regex(r"[A-Z](?&word)*")] Upper,
    #[regex(r"(?&integer)", priority = 5)] Int,
    #[regex(r"(?&integer)[lLn]", priority = 5)] BoxedInt,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*)?([eE][+-]?[0-9][0-9_]*)?", priority = 4)] Float,
    #[regex(r"0[xX][0-9A-Fa-f][0-9A-Fa-f_]*(\.[0-9A-Fa-f_]*)?([pP][+-]?[0-9][0-9_]*)?", priority = 4)]
    HexFloat,
    #[regex(r"[0-9][0-9_]*(\.[0-9_]*)?[A-Za-z](?&word)*", priority = 2)] BadNumber,
    #[regex(r"'([\x00-\x26\x28-\x5b\x5d-\x7f]|\\[ -~]|\\[0-9]{3}|\\o[0-7]{3}|\\x[0-9A-Fa-f]{2})'")] Char,
    #[token("\"")] String,
    #[regex(r"\{[a-z_]*\|")] QuotedString,
    #[token("(*")] Comment,
    #[regex(r"\[@@?@?")] Attribute,

    #[token("and")] And,
    #[token("as")] As,
    #[token("assert")] Assert,
    #[token("begin")] Begin,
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
    #[token("if")] If,
    #[token("in")] In,
    #[token("include")] Include,
    #[token("let")] Let,
    #[token("match")] Match,
    #[token("module")] Module,
    #[token("mutable")] Mutable,
    #[token("nonrec")] Nonrec,
    #[token("of")] Of,
    #[token("open")] Open,
    #[token("rec")] Rec,
    #[token("sig")] Sig,
    #[token("struct")] Struct,
    #[token("then")] Then,
    #[token("to")] To,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("type")] Type,
    #[token("val")] Val,
    #[token("when")] When,
    #[token("while")] While,
    #[token("with")] With,
    #[regex("class|constraint|functor|inherit|initializer|lazy|method|new|object|private|virtual")]
    Reserved,

    #[token("(")] LeftParen,
    #[token(")")] RightParen,
    #[token("[")] LeftBracket,
    #[token("]")] RightBracket,
    #[token("[|")] LeftArray,
    #[token("|]")] RightArray,
    #[token("{")] LeftBrace,
    #[token("}")] RightBrace,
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
    #[regex(r"!(?&symbol)*|[~?](?&symbol)+", priority = 2)] Prefix,
    /// Punctuation that only constructs outside the subset use.
    #[regex(r"[~?`#]|:>|\[[<>]|\[%%?|\{<|(let|and)[$&*+\-/<=>@^|](?&symbol)*", priority = 3)]
    Foreign,

    /// `==>`, in a specification.
    Implies,
    /// `is`, in a specification.
    Is,
    /// A `(*@ ... *)` comment.
    Specification,
    /// Follows the last token.
    Finish,
}
