/* How arguments are drawn and results printed. Both lqc and the compiler read this. */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

static unsigned state;

static int draw(int bound) {
  state = state * 1103515245u + 12345u;
  return (state >> 8) % bound;
}

/* Whether this round may break a contract: one in four does. */
static _Bool is_careless;

static long number(void) {
  static const long edges[] = {INT_MAX, -INT_MAX, UINT_MAX, LONG_MAX, -LONG_MAX, 255, 256, 1000};
  return draw(3) ? draw(25) - 8 : edges[draw(8)];
}

static double real(void) {
  static const double edges[] = {0.0, -0.0, 0.5, 2.5, -1.5, 1e-5, 1e10, 123456.789, 1e100};
  return draw(2) ? edges[draw(9)] : (draw(2001) - 1000) / 8.0;
}

static int character(void) { return draw(3) ? "ab B1,\t"[draw(8)] : draw(384) - 128; }

/* Fills an array with pieces from a list. Unless the round is careless, it holds a string. */
static void compose(char *target, int room, const char *const *pieces, int count) {
  int length = 0;
  for (int left = draw(5); left > 0; left--)
    for (const char *next = pieces[draw(count)]; *next && length < room - 1; next++)
      target[length++] = *next;
  for (int i = length; i < room; i++) target[i] = 'x';
  if (!is_careless || draw(2)) target[length] = 0;
}

static void words(char *target, int room) {
  static const char *const pieces[] = {"a", "b", "ab", "B", " ", ",", "\377", "aab"};
  compose(target, room, pieces, 8);
}

static void numerals(char *target, int room) {
  static const char *const pieces[] = {
      "0", "7",  "12", "-", "+", " ",  "0x", "1f",         "z",
      ".", ".5", "e1", "9", ",", "\n", "00", "2147483647", "9223372036854775807"};
  compose(target, room, pieces, 18);
}

/* A size for an array of this room. A careless one may be too large. */
static int size_for(int room) { return draw(room + 1 + 2 * is_careless); }

static void show(long value) { printf("%ld ", value); }
static void show_sign(int value) { show((value > 0) - (value < 0)); }
static void show_place(const char *found, const char *start) { show(found ? found - start : -1); }

static void show_bytes(const char *bytes, int count) {
  for (int i = 0; i < count; i++) show(bytes[i]);
}
