/* string.h and strings.h. */

unsigned long strlen(const char *text) { return __lqc_length(text); }

unsigned long strnlen(const char *text, unsigned long most) {
  return __lqc_length_within(text, most);
}

/* Compares two strings, of these lengths, by their bytes or else by their lower case. */
static int __compare(const char *left, long n, const char *right, long m, _Bool folds) {
  for (long i = 0; i < n || i < m; i++) {
    int this = i < n ? (unsigned char)left[i] : 0, that = i < m ? (unsigned char)right[i] : 0;
    if (folds && 'A' <= this && this <= 'Z') this += 32;
    if (folds && 'A' <= that && that <= 'Z') that += 32;
    if (this != that) return this - that;
  }
  return 0;
}

int strcmp(const char *left, const char *right) {
  long n = __lqc_length(left), m = __lqc_length(right);
  return __lqc_magnitude(__compare(left, n, right, m, 0));
}

int strncmp(const char *left, const char *right, unsigned long most) {
  long n = __lqc_length_within(left, most), m = __lqc_length_within(right, most);
  return __lqc_magnitude(__compare(left, n, right, m, 0));
}

int strcasecmp(const char *left, const char *right) {
  long n = __lqc_length(left), m = __lqc_length(right);
  return __lqc_magnitude(__compare(left, n, right, m, 1));
}

int strncasecmp(const char *left, const char *right, unsigned long most) {
  long n = __lqc_length_within(left, most), m = __lqc_length_within(right, most);
  return __lqc_magnitude(__compare(left, n, right, m, 1));
}

int strcoll(const char *left, const char *right) { return strcmp(left, right); }

/* Puts `count` characters and a terminator after the first `start` of `target`. */
static void __append(char *target, long start, const char *source, long count) {
  __lqc_require(start + count < __lqc_room(target), "this string may not fit where it is copied");
  for (long i = 0; i < count; i++) target[start + i] = source[i];
  target[start + count] = 0;
}

char *strcpy(char *target, const char *source) {
  long length = __lqc_length(source);
  __lqc_apart(target, length + 1, source, length + 1);
  __append(target, 0, source, length);
  return target;
}

char *stpcpy(char *target, const char *source) {
  long length = __lqc_length(source);
  return strcpy(target, source) + length;
}

char *strcat(char *target, const char *source) {
  long start = __lqc_length(target), length = __lqc_length(source);
  __lqc_apart(target, start + length + 1, source, length + 1);
  __append(target, start, source, length);
  return target;
}

char *strncat(char *target, const char *source, unsigned long most) {
  long start = __lqc_length(target), length = __lqc_length_within(source, most);
  __lqc_apart(target, start + length + 1, source, length + (length < most));
  __append(target, start, source, length);
  return target;
}

char *strncpy(char *target, const char *source, unsigned long size) {
  long length = __lqc_length_within(source, size);
  __lqc_require(size <= __lqc_room(target), "this size can be greater than its array");
  __lqc_apart(target, size, source, length + (length < size));
  __lqc_fill(target, 0, size);
  __lqc_copy(target, source, length);
  /* It is zero already, but this tells a proof where the string ends. */
  if (length < size) target[length] = 0;
  return target;
}

char *memchr(const char *bytes, int byte, unsigned long count) {
  __lqc_room(bytes);
  for (unsigned long i = 0; i < count; i++)
    if (bytes[i] == (char)byte) return (char *)bytes + i;
  return 0;
}

char *strchr(const char *text, int character) {
  long length = __lqc_length(text), i = 0;
  while (i < length && text[i] != (char)character) i++;
  return i < length || !(char)character ? (char *)text + i : 0;
}

char *strrchr(const char *text, int character) {
  long i = __lqc_length(text);
  while (i >= 0 && text[i] != (char)character) i--;
  return i >= 0 ? (char *)text + i : 0;
}

/* How many characters from the start are all in the set, or all outside it. */
static long __span(const char *text, const char *set, _Bool is_inside) {
  long length = __lqc_length(text), size = __lqc_length(set), i = 0;
  for (; i < length; i++) {
    long j = 0;
    while (j < size && set[j] != text[i]) j++;
    if ((j < size) != is_inside) break;
  }
  return i;
}

unsigned long strspn(const char *text, const char *set) { return __span(text, set, 1); }
unsigned long strcspn(const char *text, const char *set) { return __span(text, set, 0); }

char *strpbrk(const char *text, const char *set) {
  long i = __span(text, set, 0);
  return text[i] ? (char *)text + i : 0;
}

char *strstr(const char *text, const char *part) {
  long length = __lqc_length(text), size = __lqc_length(part);
  for (long start = 0; start + size <= length; start++) {
    long i = 0;
    while (i < size && text[start + i] == part[i]) i++;
    if (i == size) return (char *)text + start;
  }
  return 0;
}

char *strtok_r(char *text, const char *separators, char **rest) {
  if (!text) text = *rest;
  text += __span(text, separators, 1);
  long length = __span(text, separators, 0);
  *rest = text + length;
  if (!length) return 0;
  if (text[length]) {
    *rest = text + length + 1;
    text[length] = 0;
  }
  return text;
}

static char *__rest_of_tokens;

char *strtok(char *text, const char *separators) {
  return strtok_r(text, separators, &__rest_of_tokens);
}
