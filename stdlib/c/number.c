/* The numbers of stdlib.h. A run reads a number from its text. A proof takes it to be any. */

int abs(int n) { return n < 0 ? -n : n; }
long labs(long n) { return n < 0 ? -n : n; }
long long llabs(long long n) { return n < 0 ? -n : n; }

/* A run takes this input to write a number in its text. So the value that an engine finds for a
   call of `atoi` tells a run what text to try. */
static long __any_number(void) {
  return __lqc_read("the number", -9223372036854775807L - 1, 9223372036854775807L);
}

/* Writes any number, in at most `room` characters, and gives how many. For runs only. */
static long __spell_number(char *target, long room) {
  long number = __any_number(), length = 1 + (number < 0);
  for (long rest = number / 10; rest; rest /= 10) length++;
  __lqc_assume(length <= room);
  target[0] = '-';
  for (long at = length - 1, rest = number; at >= (number < 0); at--, rest /= 10)
    target[at] = '0' + (rest < 0 ? -(rest % 10) : rest % 10);
  return length;
}

static long __after_space(const char *text, long at) {
  while (__space(text[at])) at++;
  return at;
}

/* The value of a digit, or more than any base. */
static int __digit(int c) {
  return __within(c, '0', '9') ? c - '0' : __letter(c) ? (c | 32) - 'a' + 10 : 99;
}

/* What `__parse_integer` found. */
static unsigned long __parsed;
static _Bool __is_negative;
static _Bool __is_too_large;

/* Reads an integer that lies from `start` up to `limit`. Gives its end, or `start` if there is none. */
static long __parse_integer(const char *text, long start, long limit, int base) {
  long first = start + (text[start] == '-' || text[start] == '+');
  _Bool has_prefix = first + 2 < limit && text[first] == '0' && (text[first + 1] | 32) == 'x' &&
                     __digit(text[first + 2]) < 16;
  if (!base) base = has_prefix ? 16 : text[first] == '0' ? 8 : 10;
  if (base == 16 && has_prefix) first += 2;
  __parsed = __is_too_large = 0;
  __is_negative = text[start] == '-';
  long at = first;
  for (int digit = 0; at < limit && (digit = __digit(text[at])) < base; at++) {
    if (__parsed > (-1ul - digit) / base) __is_too_large = 1;
    __parsed = __parsed * base + digit;
  }
  return at == first ? start : at;
}

/* Whether the integer that was found has a value of a type of this many bits. */
static _Bool __fits(int bits, _Bool is_signed) {
  unsigned long most = -1ul >> (64 - bits + is_signed);
  return !__is_too_large && __parsed <= most + (is_signed && __is_negative);
}

static unsigned long __parsed_value(void) { return __is_negative ? -__parsed : __parsed; }

static unsigned long __to_integer(const char *text, char **end, int base, _Bool is_signed) {
  long length = __lqc_length(text);
  __lqc_require(base == 0 || (2 <= base && base <= 36), "this base can be invalid");
  if (!__lqc_is_running()) {
    long used = __lqc_open(0, length);
    if (end) *end = (char *)text + used;
    __lqc_if_named("__errno_location") { if (__lqc_open(0, 1)) *__errno_location() = 34; }
    return used ? __any_number() : 0;
  }
  long start = __after_space(text, 0), after = __parse_integer(text, start, length, base);
  if (end) *end = (char *)text + (after == start ? 0 : after);
  if (__fits(64, is_signed)) return __parsed_value();
  __lqc_if_named("__errno_location") { *__errno_location() = 34; /* ERANGE */ }
  return is_signed ? 9223372036854775807ul + __is_negative : -1ul;
}

long strtol(const char *text, char **end, int base) { return __to_integer(text, end, base, 1); }
long long strtoll(const char *text, char **end, int base) { return strtol(text, end, base); }

unsigned long strtoul(const char *text, char **end, int base) {
  return __to_integer(text, end, base, 0);
}

unsigned long long strtoull(const char *text, char **end, int base) {
  return strtoul(text, end, base);
}

/* C does not say what comes of a number that is too large. */
static long __to_decimal(const char *text, int bits) {
  if (!__lqc_is_running()) {
    __lqc_terminated(text);
    __lqc_if_named("__errno_location") { __may_set_errno(); }
    return __any_number();
  }
  long length = __lqc_length(text);
  __parse_integer(text, __after_space(text, 0), length, 10);
  return __fits(bits, 1) ? (long)__parsed_value() : __lqc_open(0, 0);
}

int atoi(const char *text) { return __to_decimal(text, 32); }
long atol(const char *text) { return __to_decimal(text, 64); }
long long atoll(const char *text) { return __to_decimal(text, 64); }

static double __parsed_float;

/* As `__parse_integer`. One exact operation must give the value, or the run goes no further. That
   is so for up to 15 digits, and a power of ten up to 22. */
static long __parse_float(const char *text, long start, long limit) {
  long at = start + (text[start] == '-' || text[start] == '+'), digits = 0, value = 0, power = 0;
  int first = text[at] | 32;
  if (first == 'i' || first == 'n' || (text[at] == '0' && (text[at + 1] | 32) == 'x'))
    __lqc_open(0, 0);
  for (_Bool has_point = 0; at < limit; at++) {
    if (text[at] == '.' && !has_point) {
      has_point = 1;
      continue;
    }
    if (__digit(text[at]) > 9) break;
    value = value < 100000000000000 ? 10 * value + __digit(text[at]) : __lqc_open(0, 0);
    digits++, power -= has_point;
  }
  __parsed_float = 0;
  if (!digits) return start;
  if (at + 1 < limit && (text[at] | 32) == 'e') {
    long end = __parse_integer(text, at + 1, limit, 10);
    if (end > at + 1) at = end, power += __fits(16, 1) ? (long)__parsed_value() : __lqc_open(0, 0);
  }
  if (power < -22 || power > 22) __lqc_open(0, 0);
  double scale = 1;
  for (long i = 0; i < power || i < -power; i++) scale *= 10;
  __parsed_float = power < 0 ? value / scale : value * scale;
  if (text[start] == '-') __parsed_float = -__parsed_float;
  return at;
}

double strtod(const char *text, char **end) {
  long length = __lqc_length(text);
  if (!__lqc_is_running()) {
    if (end) *end = (char *)text + __lqc_open(0, length);
    __lqc_if_named("__errno_location") { __may_set_errno(); }
    /* A proof knows nothing of a float, whatever it is made from. */
    return __any_number();
  }
  long start = __after_space(text, 0), after = __parse_float(text, start, length);
  if (end) *end = (char *)text + (after == start ? 0 : after);
  return __parsed_float;
}

double atof(const char *text) { return strtod(text, 0); }

/* For `sscanf`, in a run. Libraries differ on a number that breaks off, as `0x` and `1e` do. */

static long __scan_integer(const char *text, long start, long limit, int base) {
  long end = __parse_integer(text, start, limit, base);
  if (end < limit && (text[end] | 32) == 'x' && base % 16 == 0) __lqc_open(0, 0);
  return end;
}

static long __scan_float(const char *text, long start, long limit) {
  long end = __parse_float(text, start, limit);
  if (end > start && end < limit && (text[end] | 32) == 'e') __lqc_open(0, 0);
  return end;
}

static long __scanned_integer(int bits, _Bool is_signed) {
  return __fits(bits, is_signed) ? (long)__parsed_value() : __lqc_open(0, 0);
}

/* By way of a `double`, a `float` is rounded twice. That matters only midway between two. */
static double __scanned_float(_Bool is_single) {
  double near = (float)__parsed_float, other = 2 * __parsed_float - near;
  if (is_single && other != near && other == (float)other) __lqc_open(0, 0);
  return __parsed_float;
}
