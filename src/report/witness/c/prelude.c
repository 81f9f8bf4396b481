
int lqc_print(int, const char *, ...) __asm__("dprintf");

/* A witness frees nothing. */
const char *__asan_default_options(void) { return "detect_leaks=0:detect_stack_use_after_return=1"; }

/* For each function. These parts of the sanitizer object to what is no failure: a pointer that is
   only computed, a shift into the sign bit, an array of no elements. */
#define lqc_lenient \
  __attribute__((no_sanitize("bounds", "null", "object-size", "pointer-overflow", "shift-base", "vla-bound")))

#define lqc_fault(file, line, message) \
  (lqc_print(2, "%s:%d: %s\n", file, line, message), __builtin_abort())
#define lqc_fail(...) lqc_fault(__FILE__, __LINE__, "this error can be reached")
#define lqc_refute(...) lqc_fault(__FILE__, __LINE__, "this assertion can fail")
#define lqc_assert(...) ((__VA_ARGS__) ? (void)0 : lqc_refute())
#define lqc_assume(...) ((__VA_ARGS__) ? (void)0 : __builtin_exit(0))

/* Defines a function, whatever type it was declared with. */
#define lqc_stand_in(name) \
  long lqc_for_##name(void) __asm__(#name); \
  long lqc_for_##name(void) { return 0; }

#define lqc_overflows(operation, left, right) \
  ({ \
    __typeof__(left + right) lqc_a = left, lqc_b = right, lqc_c; \
    __builtin_##operation##_overflow(lqc_a, lqc_b, &lqc_c); \
  })
#define lqc_cannot_divide(left, right) \
  (right == 0 || ((__typeof__(left + right))-1 < 0 && right + 0L == -1 && lqc_overflows(mul, left, right)))

/* Null, or a member or an element behind null. No object lies this low. */
#define lqc_is_null(pointer) ((unsigned long)(pointer) < 1 << 22)

/* Assigns, even to a constant. */
#define lqc_set(place, value) (*(__typeof__((void)0, place) *)&place = value)

/* Assigns the next value of a table, while there is one. */
#define lqc_take(place, table) \
  if (table##_used < sizeof table / sizeof *table) lqc_set(place, table[table##_used++]);

static long lqc_nothing(void) { return 0; }

/* A command line of empty words. */
static void *lqc_words(void) {
  static char empty[1], *words[4096];
  for (int i = 0; i < 4096; i++) words[i] = empty;
  return words;
}

