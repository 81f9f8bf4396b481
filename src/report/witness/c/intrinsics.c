/* The intrinsics that the model of the C library is written with, for a witness. Like the model,
   this file is not preprocessed, and only the definitions that are needed are copied. */

/* The run's next input of this name. Once there are no more, it is `otherwise`. */
static long __lqc_next(const char *name, long otherwise) {
  for (struct lqc_queue *queue = lqc_queues; queue->name; queue++) {
    long i = 0;
    while (name[i] && name[i] == queue->name[i]) i++;
    if (name[i] == queue->name[i] && queue->used < queue->count)
      return queue->values[queue->used++];
  }
  return otherwise;
}

static long __lqc_result(const char *name, long least, long most) { return __lqc_next(name, most); }
static long __lqc_read(const char *name, long least, long most) { return __lqc_next(name, least); }
static _Bool __lqc_whether(const char *name) { return __lqc_next(name, 1); }

static _Bool __lqc_is_running(void) { return 1; }
static _Bool __lqc_is_unexplored(void) { return 0; }
static _Bool __lqc_is_used(void) { return 1; }
static _Bool __lqc_is_output_checked(void) { return 1; }
static _Bool __lqc_is_plain(const char *format) { return 0; }
static void __lqc_assuming(const char *what) {}
static void __lqc_scramble(void *array) {}
static int __lqc_magnitude(int number) { return number; }

static void __lqc_require(_Bool holds, const char *why) {
  if (!holds) lqc_fault(lqc_call_file, lqc_call_line, why);
}

static void __lqc_assume(_Bool holds) {
  if (!holds) __builtin_exit(0);
}

static void __lqc_defined(_Bool holds, const char *why) { __lqc_assume(holds); }
static long __lqc_open(long least, long most) { __builtin_exit(0); }

/* How many bytes a pointer can reach. It may go from one row of an array to the next if
   `crosses_rows`. An object that the program has not noted is left to the sanitizer. */
static long __lqc_bytes(const void *pointer, _Bool crosses_rows) {
  __lqc_require(!lqc_is_null(pointer), "this pointer can be null");
  __lqc_require(!lqc_has_ended(pointer), "this can point to a variable that no longer exists");
  unsigned long at = (unsigned long)pointer;
  for (int slack = 0; slack < 2; slack++)
    lqc_each(it) if (it->element && it->start <= at && at < it->end + slack) {
      unsigned long end = it->end;
      lqc_each(whole) if (crosses_rows && whole->element == it->element &&
                          whole->start <= it->start && end < whole->end && at < whole->end)
        end = whole->end;
      return end - at;
    }
  return lqc_extent_count && lqc_is_poisoned && lqc_is_poisoned(pointer) ? 0 : 1L << 40;
}

static long __lqc_room(const char *pointer) { return __lqc_bytes(pointer, 0); }

static void __lqc_fits(const void *pointer, unsigned long size) {
  __lqc_require(size <= __lqc_bytes(pointer, 1), "this size can be greater than its array");
}

static long __lqc_length_within(const char *text, unsigned long most) {
  long room = __lqc_room(text), length = 0;
  while (length < most && length < room && text[length]) length++;
  __lqc_require(length < room || length == most, "this string can lack its terminator");
  return length;
}

static long __lqc_length(const char *text) { return __lqc_length_within(text, -1); }
static void __lqc_terminated(const char *text) { __lqc_length(text); }

static void __lqc_apart(const char *this, long these, const char *that, long those) {
  __lqc_room(this), __lqc_room(that);
  /* One that runs past the end of its array meets the next, which is another fault. */
  _Bool is_one_array = this + __lqc_bytes(this, 1) == that + __lqc_bytes(that, 1);
  __lqc_require(!(is_one_array && these && those && this < that + those && that < this + these),
                "the two sides of this copy can overlap");
}

static void __lqc_copy(char *target, const char *source, long count) {
  __builtin_memmove(target, source, count);
}

static void __lqc_fill(char *target, int byte, long count) { __builtin_memset(target, byte, count); }

static char *__lqc_constant(char *text, long size) {
  char *copy = __builtin_memmove(__builtin_calloc(size, 1), text, size);
  lqc_note(copy, size, 1, 0);
  return copy;
}

static void *__lqc_new_stream(void) { return __builtin_calloc(1, sizeof(struct _IO_FILE)); }

static void __lqc_print(int descriptor, int character) {
  if (descriptor == 1 || descriptor == 2) lqc_print(descriptor, "%c", character);
}

/* These take the place of the model's own. */

int *__errno_location(void) { return lqc_errno(); }

static char __texts[1];
static char *__text_spaces[1 << 22];

static char *__text_space(long slot) {
  return __text_spaces[slot] ?: (__text_spaces[slot] = __builtin_calloc(131072, 1));
}

static char **__arguments;

static void *__command_line(int count) {
  if (__arguments) return __arguments;
  __start_command_line(count);
  __arguments = __builtin_calloc(count + 1L, sizeof *__arguments);
  for (int i = 0; i < count; i++) __arguments[i] = __argument(i);
  lqc_note(__arguments, (count + 1L) * sizeof *__arguments, sizeof *__arguments, 0);
  return __arguments;
}
