
int lqc_print(int, const char *, ...) __asm__("dprintf");

#define lqc_fail(...) \
  (lqc_print(2, "%s:%d: the check fails\n", __FILE__, __LINE__), __builtin_abort())
#define lqc_assert(...) ((__VA_ARGS__) ? (void)0 : lqc_fail())
#define lqc_assume(...) ((__VA_ARGS__) ? (void)0 : __builtin_exit(0))

/* Defines a function, whatever type it was declared with. */
#define lqc_stand_in(name) \
  long lqc_for_##name(void) __asm__(#name); \
  long lqc_for_##name(void) { return 0; }

/* Assigns the next value of a table, while there is one. */
#define lqc_take(place, table) \
  if (table##_used < sizeof table / sizeof *table) place = table[table##_used++];

static long lqc_nothing(void) { return 0; }

/* A command line of empty words. */
static void *lqc_words(void) {
  static char empty[1], *words[4096];
  for (int i = 0; i < 4096; i++) words[i] = empty;
  return words;
}

