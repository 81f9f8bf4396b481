#pragma once

/* The "C" locale, with the results that glibc gives. It looks a character up in a table that runs
   from -128 to 255, so any other argument is a bad index. */
static inline int __classified(int c, int is_in_class, int result) {
  static const char table[384];
  (void)table[c + 128L];
  return is_in_class ? result : 0;
}

static inline int __within(int c, int first, int last) { return first <= c && c <= last; }
static inline int __letter(int c) { return __within(c, 'A', 'Z') || __within(c, 'a', 'z'); }
static inline int __alphanumeric(int c) { return __letter(c) || __within(c, '0', '9'); }

static inline int isalnum(int c) { return __classified(c, __alphanumeric(c), 8); }
static inline int isalpha(int c) { return __classified(c, __letter(c), 1024); }
static inline int isblank(int c) { return __classified(c, c == ' ' || c == '\t', 1); }
static inline int iscntrl(int c) { return __classified(c, __within(c, 0, 31) || c == 127, 2); }
static inline int isdigit(int c) { return __classified(c, __within(c, '0', '9'), 2048); }
static inline int isgraph(int c) { return __classified(c, __within(c, '!', '~'), 32768); }
static inline int islower(int c) { return __classified(c, __within(c, 'a', 'z'), 512); }
static inline int isprint(int c) { return __classified(c, __within(c, ' ', '~'), 16384); }
static inline int isspace(int c) { return __classified(c, __within(c, 9, 13) || c == ' ', 8192); }
static inline int isupper(int c) { return __classified(c, __within(c, 'A', 'Z'), 256); }

static inline int ispunct(int c) {
  return __classified(c, __within(c, '!', '~') && !__alphanumeric(c), 4);
}

static inline int isxdigit(int c) {
  int is_letter = __within(c, 'A', 'F') || __within(c, 'a', 'f');
  return __classified(c, is_letter || __within(c, '0', '9'), 4096);
}

/* A negative `char`, other than EOF, comes back as an `unsigned char`. */
static inline int __unchanged(int c) { return __within(c, -128, -2) ? c + 256 : c; }

static inline int tolower(int c) { return __within(c, 'A', 'Z') ? c + 32 : __unchanged(c); }
static inline int toupper(int c) { return __within(c, 'a', 'z') ? c - 32 : __unchanged(c); }
