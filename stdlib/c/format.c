/* A format of `printf` that is not known until the program runs. A conversion is told by what it
   takes: `i` an `int`, `l` a `long`, `f` a `double`, `s` a string, and `p` any other pointer. */

static long __format_at;

/* Moves past the next conversion that takes an argument, and gives its letter, or 0 at the end. */
static int __next_conversion(const char *format) {
  for (;;) {
    long at = __format_at;
    while (format[at] && format[at] != '%') at++;
    if (!format[at]) {
      __format_at = at;
      return 0;
    }
    int c, longs = 0;
    _Bool has_precision = 0;
    do {
      c = format[++at];
      longs += c == 'l' || c == 'z' || c == 'j' || c == 't';
      has_precision |= c == '.';
    } while (__within(c, '0', '9') || c == '-' || c == '+' || c == ' ' || c == '#' || c == '.' ||
             c == 'h' || c == 'l' || c == 'z' || c == 'j' || c == 't' || c == '\'');
    _Bool is_unusual_text = (c == 's' && (has_precision || longs)) || (c == 'c' && longs);
    __lqc_defined(c != '*' && c != '$' && c != 'L' && c != 'n' && !is_unusual_text,
                  "this format can have a conversion that lqc reads only in a literal");
    __format_at = at + 1;
    if (c == 'd' || c == 'i' || c == 'u' || c == 'o' || (c | 32) == 'x') return longs ? 'l' : 'i';
    if (c == 'a' || c == 'A' || __within(c | 32, 'e', 'g')) return 'f';
    if (c == 'c' || c == 's' || c == 'p') return c == 'c' ? 'i' : c;
    if (c != '%' && c != 'm') return '?';
  }
}

static void __start_format(const char *format) {
  __lqc_terminated(format);
  __format_at = 0;
}

/* Matches the next argument, which is of this kind. Gives whether it is printed as a string. */
static _Bool __match_argument(const char *format, int kind) {
  int wanted = __lqc_is_plain(format) ? 0 : __next_conversion(format);
  __lqc_require(!wanted || wanted == kind || (wanted == 'p' && kind == 's'),
                "this format may not match its arguments");
  return wanted == 's';
}

static void __end_format(const char *format) {
  __lqc_require(__lqc_is_plain(format) || !__next_conversion(format),
                "this format may not match its arguments");
}
