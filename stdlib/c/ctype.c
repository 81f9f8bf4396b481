/* ctype.h, in the "C" locale. glibc looks a character up in a table that runs from -128 to 255,
   so that a negative `char` is a valid argument. The numbers are the ones that it gives. */

static int __character(int c) {
  __lqc_require(-128 <= c && c <= 255, "this can be neither a character nor EOF");
  return c;
}

static _Bool __within(int c, int first, int last) { return first <= c && c <= last; }
static _Bool __letter(int c) { return __within(c, 'A', 'Z') || __within(c, 'a', 'z'); }
static _Bool __alphanumeric(int c) { return __letter(c) || __within(c, '0', '9'); }
static _Bool __space(int c) { return __within(c, 9, 13) || c == ' '; }

int isalnum(int c) { return __lqc_magnitude(__alphanumeric(__character(c)) ? 8 : 0); }
int isalpha(int c) { return __lqc_magnitude(__letter(__character(c)) ? 1024 : 0); }
int isblank(int c) { return __lqc_magnitude(__character(c) == ' ' || c == '\t'); }
int iscntrl(int c) { return __lqc_magnitude(__character(c) == 127 || __within(c, 0, 31) ? 2 : 0); }
int isdigit(int c) { return __lqc_magnitude(__within(__character(c), '0', '9') ? 2048 : 0); }
int isgraph(int c) { return __lqc_magnitude(__within(__character(c), '!', '~') ? 32768 : 0); }
int islower(int c) { return __lqc_magnitude(__within(__character(c), 'a', 'z') ? 512 : 0); }
int isprint(int c) { return __lqc_magnitude(__within(__character(c), ' ', '~') ? 16384 : 0); }
int isspace(int c) { return __lqc_magnitude(__space(__character(c)) ? 8192 : 0); }
int isupper(int c) { return __lqc_magnitude(__within(__character(c), 'A', 'Z') ? 256 : 0); }
int isascii(int c) { return __lqc_magnitude(__within(c, 0, 127)); }

int ispunct(int c) {
  return __lqc_magnitude(__within(__character(c), '!', '~') && !__alphanumeric(c) ? 4 : 0);
}

int isxdigit(int c) {
  _Bool is_letter = __within(__character(c), 'A', 'F') || __within(c, 'a', 'f');
  return __lqc_magnitude(is_letter || __within(c, '0', '9') ? 4096 : 0);
}

/* A negative `char`, other than EOF, comes back as an `unsigned char`. */
static int __unchanged(int c) { return __within(c, -128, -2) ? c + 256 : c; }

int tolower(int c) { return __within(__character(c), 'A', 'Z') ? c + 32 : __unchanged(c); }
int toupper(int c) { return __within(__character(c), 'a', 'z') ? c - 32 : __unchanged(c); }
