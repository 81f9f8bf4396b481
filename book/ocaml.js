// mdBook's highlighter does not know OCaml.
hljs.registerLanguage("ocaml", () => ({
  keywords: {
    keyword:
      "and as assert begin do done downto else end exception external for fun function if in " +
      "let match mod module mutable of open raise rec then to try type when while with",
    literal: "true false",
  },
  contains: [
    { className: "meta", begin: /\(\*@/, end: /\*\)/ },
    { className: "comment", begin: /\(\*/, end: /\*\)/ },
    { className: "string", begin: /'(\\.|[^\\'])'/ },
    hljs.QUOTE_STRING_MODE,
    hljs.C_NUMBER_MODE,
  ],
}));

for (const block of document.querySelectorAll("code.language-ocaml")) {
  block.innerHTML = hljs.highlight("ocaml", block.textContent).value;
}
