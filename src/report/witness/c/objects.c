/* The objects whose addresses the program has taken, the latest first. */
static struct lqc_extent {
  unsigned long start, end, element;
  int has_ended;
} lqc_extents[4096];
static int lqc_extent_count;
static unsigned long lqc_visits;

#define lqc_each(it) \
  for (struct lqc_extent *it = lqc_extents; it < lqc_extents + lqc_extent_count; it++)

static int lqc_is_outside(const volatile void *at, unsigned long size) {
  unsigned long start = (unsigned long)at;
  lqc_each(it) if (it->start <= start && start < it->end && size <= it->end - start) return 0;
  return 1;
}

/* A part that lies outside every object, such as the row after the last, is empty. */
static void lqc_note(const volatile void *at, unsigned long size, unsigned long element, int is_part) {
  unsigned long start = (unsigned long)at;
  struct lqc_extent own = {start, is_part && lqc_is_outside(at, size) ? start : start + size, element};
  int old = 0, most = sizeof lqc_extents / sizeof *lqc_extents;
  lqc_each(it) {
    if (it->start == own.start && it->end == own.end && it->element == element) break;
    old++;
  }
  if (old < lqc_extent_count) own = lqc_extents[old];
  else if (old < most) lqc_extent_count++;
  else old--;
  for (; old > 0; old--) lqc_extents[old] = lqc_extents[old - 1];
  lqc_extents[0] = own;
}

/* The object itself. `inner` is a [0] for each of its dimensions. */
#define lqc_object(is_part, inner, ...) \
  (*({ \
    __auto_type lqc_own = &(__VA_ARGS__); \
    lqc_note(lqc_own, sizeof *lqc_own, sizeof (*lqc_own) inner, is_part); \
    lqc_own; \
  }))

/* An array that the entry point is given. */
#define lqc_given(first, count) lqc_note(first, (count) * sizeof *first, sizeof *first, 0);

/* The latest object with elements of this size that a pointer is in, or else at the end of. */
static struct lqc_extent lqc_extent_of(const volatile void *at, unsigned long element) {
  unsigned long start = (unsigned long)at;
  for (int slack = 0; slack < 2; slack++)
    lqc_each(it)
      if (it->element == element && it->start <= start && start < it->end + slack) return *it;
  return (struct lqc_extent){start, start ? start + element : 0, element};
}

static int lqc_is_start(unsigned long address) {
  lqc_each(it) if (it->start == address) return 1;
  return 0;
}

static int lqc_is_end(unsigned long address) {
  lqc_each(it) if (it->end == address) return 1;
  return 0;
}

static int lqc_has_ended(const volatile void *at) {
  unsigned long start = (unsigned long)at;
  lqc_each(it) if (it->has_ended && it->start <= start && start < it->end) return 1;
  return 0;
}

static void lqc_end(const volatile void *companion) {
  lqc_each(it) if (it->start == *(unsigned long *)companion && !it->element) it->has_ended = 1;
}

/* A further declarator, which holds a variable's address for as long as the variable lasts. */
#define lqc_companion(name) \
  *lqc_companion_##name __attribute__((cleanup(lqc_end))) = \
    (lqc_note(&name, sizeof name, 0, 0), (void *)&name)

