/* The process and the system around it: errno, the command line, the environment, time and files. */

static int __error_number;

int *__errno_location(void) { return &__error_number; }

/* C lets a function set `errno` though it succeeds. */
static void __may_set_errno(void) {
  if (__lqc_is_unexplored()) *__errno_location() = __lqc_open(1, 2147483647);
}

/* A function of math.h has given this. Only zero, infinity and NaN come with an error. */
static void __has_computed(double result) {
  __may_set_errno();
  if (__lqc_is_running() && !(result - result == 0 && (result > 1e-300 || result < -1e-300)))
    __lqc_open(0, 0);
}

/* The result of a function, which sets `errno` if that is negative. */
static long __failure(long result) {
  __lqc_if_named("__errno_location") {
    __may_set_errno();
    if (result < 0) *__errno_location() = __lqc_read("errno", 1, 133);
  }
  return result;
}

/* The strings that come from outside. Each has a slot of 2^17 bytes, which is Linux's limit. Slots
   below 1024 are the environment's, the next 1024 are `strerror`'s, and the rest the arguments. */
static char __texts[1L << 39];
static int __text_lengths[1 << 22];

static char *__text_space(long slot) { return __texts + slot * 131072; }

/* A run takes the bytes of a string as inputs, up to a zero. */
static void __make_text(long slot) {
  char *space = __text_space(slot);
  int length = 0;
  __lqc_if_named("atoi atol atoll atof strtol strtoll strtoul strtoull strtod sscanf") {
    if (__lqc_whether("numeric input")) {
      __text_lengths[slot] = __spell_number(space, 20);
      return;
    }
  }
  while (length < 131071 && (space[length] = __lqc_read("the text", 0, 255))) length++;
  __text_lengths[slot] = length;
}

static char *__text(long slot) {
  long length = __text_lengths[slot];
  char *space = __text_space(slot);
  __lqc_assume(0 <= length && length < 131072 && !space[length]);
  return __lqc_constant(space, length + 1);
}

static _Bool __has_texts;

/* A proof gives all the strings any content, once. */
static void __make_any_texts(void) {
  if (!__has_texts) __lqc_scramble(__texts), __lqc_scramble(__text_lengths);
  __has_texts = 1;
}

static int __argument_count;

static void __start_command_line(int count) {
  /* Linux has room for fewer arguments than this. */
  __lqc_assume(count < 4000000);
  __argument_count = count;
  if (__lqc_is_running())
    for (long i = 0; i < count; i++) __make_text(2048 + i);
  else
    __make_any_texts();
}

static char *__argument(long index) { return index < __argument_count ? __text(2048 + index) : 0; }

/* For a proof: any string of the environment, or of `strerror`. */
static char *__any_text(void) {
  long slot = __lqc_open(0, 2047);
  __make_any_texts();
  return __text(slot);
}

/* For each slot of the environment: 0 until it is asked for, 1 if it is not set, and 2 if it is. */
static char __variable_states[1024];

char *getenv(const char *name) {
  __lqc_terminated(name);
  if (!__lqc_is_running()) return __lqc_open(0, 1) ? __any_text() : 0;
  long slot = 0;
  for (long i = 0; name[i]; i++) slot = (31 * slot + (unsigned char)name[i]) % 1024;
  if (!__variable_states[slot]) {
    __variable_states[slot] = 1 + __lqc_whether("the presence of the variable");
    if (__variable_states[slot] == 2) __make_text(slot);
  }
  return __variable_states[slot] == 2 ? __text(slot) : 0;
}

/* A run goes no further, as C does not say what the text is. */
char *strerror(int number) { return __any_text(); }

static _Bool __is_seeded;

/* After a second seed the numbers may repeat, and then are not just any inputs. */
void srand(unsigned seed) {
  if (__lqc_is_running()) {
    if (__is_seeded) __lqc_open(0, 0);
    __is_seeded = 1;
  }
}

void srandom(unsigned seed) { srand(seed); }

static long __last_time;
static long __last_clock;

/* A proof allows for a clock that is set back, or fails. A run does not. */
long time(long *copy) {
  long now = __lqc_result("time", -1, 9223372036854775807L);
  if (__lqc_is_running()) __lqc_assume(now >= __last_time), __last_time = now;
  if (copy) *copy = now;
  return now;
}

long clock(void) {
  long now = __lqc_result("clock", -1, 9223372036854775807L);
  if (__lqc_is_running()) __lqc_assume(now >= __last_clock), __last_clock = now;
  return now;
}

double difftime(long later, long earlier) { return (double)later - (double)earlier; }

int system(const char *command) {
  if (command) __lqc_terminated(command);
  return __failure(__lqc_is_used() ? __lqc_result("system", -1, 65535) : 0);
}

int remove(const char *path) {
  __lqc_terminated(path);
  return __failure(__lqc_is_used() ? __lqc_result("remove", -1, 0) : 0);
}

int unlink(const char *path) { return remove(path); }

int rename(const char *from, const char *to) {
  __lqc_terminated(from), __lqc_terminated(to);
  return __failure(__lqc_is_used() ? __lqc_result("rename", -1, 0) : 0);
}

int open(const char *path, int flags, ...) {
  __lqc_terminated(path);
  return __failure(__lqc_result("open", -1, 2147483647));
}

int close(int descriptor) { return __failure(__lqc_is_used() ? __lqc_result("close", -1, 0) : 0); }
