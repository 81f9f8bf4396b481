/* The functions of the C library that lqc spells out at each call, for a witness. They take the
   same inputs in the same order. What they store comes from the queue "stored". */

void *memset(void *target, int byte, unsigned long size) {
  __lqc_fits(target, size);
  return __builtin_memset(target, byte, size);
}

void *memmove(void *target, const void *source, unsigned long size) {
  __lqc_fits(target, size), __lqc_fits(source, size);
  return __builtin_memmove(target, source, size);
}

void *memcpy(void *target, const void *source, unsigned long size) {
  __lqc_fits(target, size), __lqc_fits(source, size);
  __lqc_apart(target, size, source, size);
  return __builtin_memmove(target, source, size);
}

int memcmp(const void *left, const void *right, unsigned long size) {
  __lqc_fits(left, size), __lqc_fits(right, size);
  return __builtin_memcmp(left, right, size);
}

static void __store_bytes(char *target, long size) {
  for (long at = 0, own; at < size; at += own) {
    long value = __lqc_next("stored", 0);
    __builtin_memmove(target + at, &value, own = __lqc_next("sizes", 1));
  }
}

long read(int descriptor, void *target, unsigned long size) {
  __lqc_fits(target, size);
  long taken = __failure(__lqc_next("read", 0));
  __store_bytes(target, taken);
  return taken;
}

unsigned long fread(void *target, unsigned long size, unsigned long count, void *stream) {
  __lqc_fits(target, size * count);
  __descriptor(stream);
  long taken = __lqc_next("fread", 0);
  __has_read(stream, size && taken < count, 0);
  __store_bytes(target, taken * size);
  return taken;
}

long write(int descriptor, const void *source, unsigned long size) {
  __lqc_fits(source, size);
  for (long i = 0; i < size; i++) __lqc_print(descriptor, ((char *)source)[i]);
  return __failure(__lqc_next("write", size));
}

unsigned long fwrite(const void *source, unsigned long size, unsigned long count, void *stream) {
  int descriptor = __descriptor(stream);
  __lqc_fits(source, size * count);
  for (long i = 0; i < size * count; i++) __lqc_print(descriptor, ((char *)source)[i]);
  return __has_written(stream, 0) || !size ? 0 : count;
}

/* The conversion that `__read_conversion` has just passed. A size is -1 if it is absent, and -2 if
   it is a `*`. `bytes` is the size of the integer that it stands for. */
struct __parts {
  const char *start;
  long width, precision;
  int bytes, is_skipped, letter;
};

static struct __parts __conversion;

static long __read_size(const char **at) {
  if (**at == '*') return ++*at, -2;
  long size = -1;
  for (; '0' <= **at && **at <= '9'; ++*at) size = (size < 0 ? 0 : 10 * size) + **at - '0';
  return size;
}

/* Gives the rest of the format, or null if it has no more conversions. */
static const char *__read_conversion(const char *at, _Bool scans) {
  while (*at && (*at != '%' || at[1] == '%')) at += 1 + (*at == '%');
  if (!*at) return 0;
  struct __parts own = {at++, -1, -1, 4};
  if (scans && *at == '*') own.is_skipped = *at++;
  while (*at == '-' || *at == '+' || *at == ' ' || *at == '#' || *at == '0' || *at == '\'') at++;
  own.width = __read_size(&at);
  if (*at == '.' && (at++, own.precision = __read_size(&at)) == -1) own.precision = 0;
  for (; *at == 'h'; at++) own.bytes /= 2;
  for (; *at == 'l' || *at == 'L' || *at == 'q' || *at == 'z' || *at == 'j' || *at == 't'; at++)
    own.bytes = 8;
  own.letter = *at;
  if (scans && *at == '[')
    for (at += 2 + (at[1] == '^'); *at != ']';) at++;
  __conversion = own;
  return at + (*at != 0);
}

static _Bool __is_floating(int letter) {
  return (letter | 32) == 'a' || ('e' <= (letter | 32) && (letter | 32) <= 'g');
}

/* Checks the strings and gives the text. It is to go to `target`, unless that is null. */
static char *__formatted(const char *format, __builtin_va_list given, int *length, char *target,
                         unsigned long size) {
  __builtin_va_list each, counted;
  __builtin_va_copy(each, given), __builtin_va_copy(counted, given);
  __lqc_terminated(format);
  const char *strings[64];
  long lengths[64], count = 0;
  for (const char *at = format; (at = __read_conversion(at, 0));) {
    long precision = __conversion.precision;
    if (__conversion.width == -2) __builtin_va_arg(each, int);
    if (precision == -2) precision = __builtin_va_arg(each, int);
    if (__conversion.letter == 's') {
      strings[count] = __builtin_va_arg(each, char *);
      lengths[count] = __lqc_length_within(strings[count], precision);
      count += count < 63;
    } else if (__conversion.letter == 'n')
      __lqc_require(__conversion.bytes <= __lqc_room(__builtin_va_arg(each, char *)),
                    "this index can be outside its array");
    else if (__is_floating(__conversion.letter))
      __builtin_va_arg(each, double);
    else if (__conversion.letter != 'm')
      __builtin_va_arg(each, long);
  }
  *length = __builtin_vsnprintf(0, 0, format, counted);
  char *text = __builtin_calloc(*length + 1L, 1);
  __builtin_vsnprintf(text, *length + 1L, format, given);
  if (size) {
    long kept = *length < size ? *length : size - 1;
    __lqc_require(kept < __lqc_room(target), "this text may not fit in its array");
    while (count--) __lqc_apart(target, kept + 1, strings[count], lengths[count]);
    __builtin_memmove(target, text, kept);
    target[kept] = 0;
  }
  return text;
}

static int __print_to(int descriptor, void *stream, const char *format, __builtin_va_list given) {
  int length;
  char *text = __formatted(format, given, &length, 0, 0);
  if (descriptor == 1 || descriptor == 2) lqc_print(descriptor, "%s", text);
  return __has_written(stream, length);
}

int printf(const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  return __print_to(__descriptor(stdout), stdout, format, given);
}

int fprintf(void *stream, const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  return __print_to(__descriptor(stream), stream, format, given);
}

int dprintf(int descriptor, const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  return __print_to(descriptor, stdout, format, given);
}

int snprintf(void *target, unsigned long size, const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  int length;
  __formatted(format, given, &length, target, size);
  return length;
}

int sprintf(void *target, const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  int length;
  __formatted(format, given, &length, target, -1);
  return length;
}

/* A format that the run only knows, with a letter for each argument as `__match_argument` has it. */
static const char *__matched(const char *format, const char *kinds) {
  __start_format(format);
  for (; *kinds; kinds++) __match_argument(format, *kinds);
  __end_format(format);
  return format;
}

static _Bool __is_text(int letter) { return letter == 's' || letter == '[' || letter == 'c'; }

static void __check_targets(const char *format, __builtin_va_list given) {
  __builtin_va_list each;
  __builtin_va_copy(each, given);
  for (const char *at = format; (at = __read_conversion(at, 1));) {
    if (__conversion.is_skipped) continue;
    long room = __lqc_room(__builtin_va_arg(each, char *));
    _Bool is_many = __is_text(__conversion.letter) && (__conversion.letter != 'c' || __conversion.width > 1);
    __lqc_require(is_many || room > 0, "this index can be outside its array");
  }
}

/* The conversion that has just been passed, and ends here, stores this many characters. */
static void __check_text(const char *end, char *target, long length) {
  char why[300];
  __builtin_snprintf(why, sizeof why, "what `%.*s` reads may not fit in its array",
                     (int)(end - __conversion.start), __conversion.start);
  __lqc_require(length + (__conversion.letter != 'c') <= __lqc_room(target), why);
}

static int __scan_from(void *stream, const char *name, const char *format, __builtin_va_list given) {
  __check_targets(format, given);
  __descriptor(stream);
  int count = __lqc_next(name, 1000), left = count;
  for (const char *at = format; left > 0 && (at = __read_conversion(at, 1));) {
    if (__conversion.is_skipped) continue;
    char *target = __builtin_va_arg(given, char *);
    int letter = __conversion.letter;
    long value = __lqc_next("stored", 0), size = __lqc_next("sizes", 0);
    left--;
    if (__is_text(letter) && (letter != 'c' || __conversion.width > 1)) {
      __check_text(at, target, value);
      __store_bytes(target, value);
      if (letter != 'c') target[value] = 0;
    } else if (__is_floating(letter) && __conversion.bytes == 4) {
      double number;
      *(float *)target = *(double *)__builtin_memmove(&number, &value, 8);
    } else
      __builtin_memmove(target, &value, size);
  }
  __has_read(stream, count < 0, 1);
  return count;
}

int scanf(const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  return __scan_from(stdin, "scanf", format, given);
}

int fscanf(void *stream, const char *format, ...) {
  __builtin_va_list given;
  __builtin_va_start(given, format);
  return __scan_from(stream, "fscanf", format, given);
}

/* The real function first reads into room that is enough, to find how long each string is. */
int sscanf(const char *text, const char *format, ...) {
  __builtin_va_list given, each;
  __builtin_va_start(given, format);
  __builtin_va_copy(each, given);
  __check_targets(format, given);
  long size = __lqc_length(text) + 16, position = 0;
  char *room = __builtin_calloc(16, size), *r[16];
  for (int i = 0; i < 16; i++) r[i] = room + i * (size & -8);
  int left = __builtin_sscanf(text, format, r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8],
                              r[9], r[10], r[11], r[12], r[13], r[14], r[15]);
  for (const char *at = format; left > 0 && (at = __read_conversion(at, 1));) {
    if (__conversion.is_skipped) continue;
    char *target = __builtin_va_arg(each, char *), *own = r[position++];
    left -= __conversion.letter != 'n';
    if (__is_text(__conversion.letter)) __check_text(at, target, __builtin_strlen(own));
  }
  return __builtin_vsscanf(text, format, given);
}
