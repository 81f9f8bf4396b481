// Runs generated programs, as runner.ml does. It takes the place of the sanitizer's library.
#define _GNU_SOURCE
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern int (*programs[])(void);
extern char __data_start[], _end[];

static jmp_buf stop;
static char *inputs;
static int fuel, seen[1000];

enum ending { FAILED = 1, CUT };

int __VERIFIER_nondet_int(void) { return strtol(inputs, &inputs, 10); }
void __VERIFIER_assert(int holds) { if (!holds) longjmp(stop, FAILED); }
void tick(void) { if (fuel-- < 0) longjmp(stop, CUT); }
void look(int site, long x, long y) { if (seen[site]++ < 8) printf("%d %ld %ld ", site, x, y); }

void __ubsan_handle_out_of_bounds(void) { longjmp(stop, FAILED); }
void __ubsan_handle_type_mismatch_v1(void) { longjmp(stop, FAILED); }
void __ubsan_handle_add_overflow(void) { longjmp(stop, CUT); }
void __ubsan_handle_sub_overflow(void) { longjmp(stop, CUT); }
void __ubsan_handle_mul_overflow(void) { longjmp(stop, CUT); }
void __ubsan_handle_negate_overflow(void) { longjmp(stop, CUT); }
void __ubsan_handle_divrem_overflow(void) { longjmp(stop, FAILED); }

// A program's standard input is the rest of its inputs, up to a negative one.
static ssize_t read_byte(void *cookie, char *target, size_t size) {
  char *before = inputs;
  int byte = __VERIFIER_nondet_int();
  *target = byte;
  return inputs != before && byte >= 0;
}

int main(void) {
  // Each run starts from the initial values of all globals and statics.
  FILE *jobs = stdin;
  size_t size = _end - __data_start;
  char *initial = memcpy(malloc(size), __data_start, size), line[4096];
  while (fgets(line, sizeof line, jobs)) {
    memcpy(__data_start, initial, size);
    stdin = fopencookie(0, "r", (cookie_io_functions_t){.read = read_byte});
    inputs = line;
    fuel = 5000;
    switch (setjmp(stop)) {
    case 0: programs[__VERIFIER_nondet_int()](); puts("passed"); break;
    case FAILED: puts("failed"); break;
    default: puts("cut");
    }
    fclose(stdin);
  }
}
