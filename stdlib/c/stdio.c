/* Streams. What is read from one is an input, and any operation may fail. A stream remembers only
   what the program can ask about. */

struct _IO_FILE {
  /* -1 for a file that the program has opened, and -2 for a temporary one. */
  int descriptor;
  _Bool is_closed, is_at_end, has_failed;
  /* One more than the character that `ungetc` gave back, or zero. */
  int pushed_back;
};

static struct _IO_FILE __standard_input = {0};
static struct _IO_FILE __standard_output = {1};
static struct _IO_FILE __standard_error = {2};
struct _IO_FILE *stdin = &__standard_input;
struct _IO_FILE *stdout = &__standard_output;
struct _IO_FILE *stderr = &__standard_error;

/* Checks a stream before it is used, and gives its descriptor. */
static int __descriptor(struct _IO_FILE *stream) {
  __lqc_require(stream, "this stream can be null");
  __lqc_if_named("fclose pclose") {
    __lqc_require(!stream->is_closed, "this stream can have been closed");
  }
  __lqc_if_named("__errno_location") { __may_set_errno(); }
  return stream->descriptor;
}

static struct _IO_FILE *__opened(void) {
  if (__failure(__lqc_whether("the success of opening") - 1)) return 0;
  struct _IO_FILE *stream = __lqc_new_stream();
  stream->descriptor = -1;
  return stream;
}

struct _IO_FILE *fopen(const char *path, const char *mode) {
  __lqc_terminated(path), __lqc_terminated(mode);
  return __opened();
}

struct _IO_FILE *popen(const char *command, const char *mode) { return fopen(command, mode); }

struct _IO_FILE *tmpfile(void) {
  struct _IO_FILE *stream = __opened();
  if (stream) stream->descriptor = -2;
  return stream;
}

struct _IO_FILE *fdopen(int descriptor, const char *mode) {
  __lqc_terminated(mode);
  return __opened();
}

int fclose(struct _IO_FILE *stream) {
  __descriptor(stream);
  stream->is_closed = 1;
  return __lqc_is_used() ? __failure(__lqc_result("fclose", -1, 0)) : 0;
}

int pclose(struct _IO_FILE *stream) {
  fclose(stream);
  return __lqc_is_used() ? __failure(__lqc_result("pclose", -1, 65535)) : 0;
}

int fileno(struct _IO_FILE *stream) {
  int descriptor = __descriptor(stream);
  return descriptor >= 0 ? descriptor : __lqc_open(0, 2147483647);
}

int feof(struct _IO_FILE *stream) {
  __descriptor(stream);
  __lqc_assuming("reading meets no error, unless the program calls `ferror`");
  return __lqc_magnitude(stream->is_at_end);
}

/* Whether `fflush(NULL)` has been called, which may fail on any stream. */
static _Bool __has_flushed_all;

int ferror(struct _IO_FILE *stream) {
  __descriptor(stream);
  __lqc_if_named("fflush") { if (__has_flushed_all && __lqc_is_unexplored()) stream->has_failed = 1; }
  return __lqc_magnitude(stream->has_failed);
}

void clearerr(struct _IO_FILE *stream) {
  __descriptor(stream);
  stream->is_at_end = stream->has_failed = 0;
}

int fseek(struct _IO_FILE *stream, long offset, int origin) {
  __descriptor(stream);
  if (__failure(__lqc_result("fseek", -1, 0))) {
    /* It first writes what is waiting. */
    __lqc_if_named("ferror") { if (__lqc_is_unexplored()) stream->has_failed = 1; }
    return -1;
  }
  stream->is_at_end = stream->pushed_back = 0;
  return 0;
}

void rewind(struct _IO_FILE *stream) {
  clearerr(stream);
  stream->pushed_back = 0;
}

long ftell(struct _IO_FILE *stream) {
  __descriptor(stream);
  return __failure(__lqc_result("ftell", -1, 9223372036854775807L));
}

/* Reading. */

/* A read has given out. Gives whether that was an error, and not the end. */
static _Bool __give_out(struct _IO_FILE *stream) {
  __lqc_if_named("ferror") {
    if (!stream->is_at_end && __failure(__lqc_whether("the success of reading") - 1))
      return stream->has_failed = 1;
  }
  __lqc_if_named("feof ferror") { stream->is_at_end = 1; }
  /* A proof seldom needs to know that the end lasts, but a run must not read past it. */
  if (__lqc_is_running()) stream->is_at_end = 1;
  return 0;
}

/* In a run, the next character lies in this range, as `scanf` has stopped at it. */
static int __next_least;
static int __next_most = 255;

static void __look_ahead(int least, int most) { __next_least = least, __next_most = most; }

static void __skip_spaces(void) {
  if (__next_least <= 32 && __next_most >= 9) __look_ahead(33, 255);
}

static void __take_next(int c) {
  __lqc_assume(c == -1 || (__next_least <= c && c <= __next_most));
  __look_ahead(0, 255);
}

/* A character that has been read, or EOF. */
static int __taken(int c) {
  __lqc_if_named("scanf fscanf") { if (__lqc_is_running()) __take_next(c); }
  return c;
}

/* A run does not know what it has written, and no one else writes to a temporary file. */
static void __start_reading(struct _IO_FILE *stream) {
  __descriptor(stream);
  __lqc_if_named("tmpfile") { if (__lqc_is_running() && stream->descriptor == -2) __lqc_open(0, 0); }
}

/* The next character if it is known already, or EOF if that is, or else -2. */
static int __known_next(struct _IO_FILE *stream) {
  __lqc_if_named("ungetc") {
    int pushed_back = stream->pushed_back;
    stream->pushed_back = 0;
    if (pushed_back) return pushed_back - 1;
  }
  __lqc_if_named("feof ferror") { if (stream->is_at_end) return -1; }
  return __lqc_is_running() && stream->is_at_end ? -1 : -2;
}

int fgetc(struct _IO_FILE *stream) {
  __start_reading(stream);
  int c = __known_next(stream);
  if (c == -2) c = __taken(__lqc_result("fgetc", -1, 255));
  if (c == -1) __give_out(stream);
  return c;
}

int getc(struct _IO_FILE *stream) { return fgetc(stream); }

int getchar(void) {
  __lqc_if_named("feof ferror ungetc fclose __errno_location") { return fgetc(stdin); }
  if (__lqc_is_running() && stdin->is_at_end) return -1;
  int c = __taken(__lqc_result("getchar", -1, 255));
  if (__lqc_is_running() && c == -1) stdin->is_at_end = 1;
  return c;
}

int ungetc(int c, struct _IO_FILE *stream) {
  __descriptor(stream);
  if (c == -1) return -1;
  __lqc_defined(!stream->pushed_back, "this can push back a second character");
  stream->pushed_back = (unsigned char)c + 1;
  stream->is_at_end = 0;
  return (unsigned char)c;
}

char *fgets(char *line, int size, struct _IO_FILE *stream) {
  __start_reading(stream);
  __lqc_require(size <= __lqc_room(line), "this size can be greater than its array");
  if (size <= 0) return 0;
  long length = 0;
  int c = 0;
  __lqc_if_named("atoi atol atoll atof strtol strtoll strtoul strtoull strtod sscanf") {
    if (__lqc_is_running() && size > 2 && !stream->is_at_end && !stream->pushed_back &&
        __lqc_whether("numeric input")) {
      length = __spell_number(line, size - 2);
      __taken(line[0]);
      line[length++] = c = '\n';
    }
  }
  while (c != '\n' && length < size - 1) {
    c = __known_next(stream);
    if (c == -2) c = __taken(__lqc_read("the input", -1, 255));
    if (c == -1) {
      if (__give_out(stream) || !length) return 0;
      break;
    }
    line[length++] = c;
  }
  line[length] = 0;
  return line;
}

char *gets(char *line) {
  __descriptor(stdin);
  long room = __lqc_room(line), length = 0;
  for (;; length++) {
    int c = __known_next(stdin);
    if (c == -2) c = __taken(__lqc_read("the input", -1, 255));
    if (c == -1 && (__give_out(stdin) || !length)) return 0;
    __lqc_require(length < room, "a long line does not fit in this array");
    if (c == -1 || c == '\n') break;
    line[length] = c;
  }
  line[length] = 0;
  return line;
}

/* `fscanf` or `fread` has read. It has certainly met the end if `has_ended`, and else may have if
   `looks_ahead`. */
static void __has_read(struct _IO_FILE *stream, _Bool has_ended, _Bool looks_ahead) {
  __lqc_if_named("ungetc") {
    /* What was read is then not just any input. */
    if (__lqc_is_running() && stream->pushed_back) __lqc_open(0, 0);
    stream->pushed_back = 0;
  }
  __lqc_if_named("feof ferror") {
    if (has_ended || (looks_ahead && __lqc_whether("the end of the input"))) __give_out(stream);
    return;
  }
  if (has_ended) __give_out(stream);
}

static _Bool __is_at_end(struct _IO_FILE *stream) {
  __start_reading(stream);
  __lqc_if_named("feof ferror") { return stream->is_at_end; }
  return __lqc_is_running() && stream->is_at_end;
}

static struct _IO_FILE *__standard_stream(_Bool is_output) { return is_output ? stdout : stdin; }

/* Writing. */

/* Whether a write has failed. That is an input only if the program can tell. */
static _Bool __cannot_write(struct _IO_FILE *stream) {
  _Bool has_failed = __failure(__lqc_whether("the success of writing") - 1);
  __lqc_if_named("ferror") { if (has_failed) stream->has_failed = 1; }
  return has_failed;
}

/* A write has been made, which gives this result if it succeeds. */
static int __has_written(struct _IO_FILE *stream, int result) {
  __lqc_if_named("ferror") { return __cannot_write(stream) ? -1 : result; }
  return __lqc_is_output_checked() && __cannot_write(stream) ? -1 : result;
}

int fputc(int c, struct _IO_FILE *stream) {
  __lqc_print(__descriptor(stream), c);
  return __has_written(stream, (unsigned char)c);
}

int putc(int c, struct _IO_FILE *stream) { return fputc(c, stream); }
int putchar(int c) { return fputc(c, stdout); }

static void __show(int descriptor, const char *text) {
  __lqc_terminated(text);
  if (__lqc_is_running())
    for (long i = 0; text[i]; i++) __lqc_print(descriptor, text[i]);
}

/* C says only that the result is not negative. */
int fputs(const char *text, struct _IO_FILE *stream) {
  __show(__descriptor(stream), text);
  if (__has_written(stream, 0)) return -1;
  return __lqc_is_running() ? __lqc_magnitude(1) : __lqc_open(0, 2147483647);
}

int puts(const char *text) {
  int result = fputs(text, stdout);
  __lqc_print(1, '\n');
  return result;
}

void perror(const char *text) {
  if (text) __show(2, text);
  __descriptor(stderr);
  __lqc_print(2, '\n');
}

int fflush(struct _IO_FILE *stream) {
  __descriptor(stream ? stream : stderr);
  __lqc_if_named("ferror") { if (!stream) __has_flushed_all = 1; }
  return __has_written(stream ? stream : stdout, 0);
}
