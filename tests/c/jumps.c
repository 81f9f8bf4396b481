#include <stdio.h>

int calls;
int next(void) { return ++calls; }

void unrolled(int count) {
  int rounds = (count + 2) / 3, done = 0;
  switch (count % 3) {
    case 0: do { done++;
    case 2:      done++;
    case 1:      done++;
            } while (--rounds > 0);
  }
  printf("%d\n", done);
}

int machine(int state, int steps) {
  int trail = 0;
  if (state == 0) goto even;
  if (state == 1) goto odd;
both:
  for (int i = 0; i < 2; i++) trail += i;
  if (steps-- <= 0) return trail;
  if (trail % 2) goto odd;
even:
  trail = trail * 2 % 1000;
  if (steps % 3) goto both;
odd:
  trail += 3;
  if (steps-- % 2) goto even;
  goto both;
}

int kept_across_a_jump(void) {
  int *saved = 0, seen = 0;
again:;
  int values[2] = {seen, 1}, own = seen + 5;
  if (saved) return *saved + values[0];
  saved = &own;
  seen = 10;
  goto again;
}

int is_odd(unsigned n);
int is_even(unsigned n) { return n == 0 || is_odd(n - 1); }
int is_odd(unsigned n) { return n != 0 && is_even(n - 1); }

int labelled(int n) {
  switch (n) {
    case 0: int own = n + 4; n = own; __attribute__((fallthrough));
    case 1: n++;
    default:
  }
  return n;
}

main() {
  printf("%d %d\n", labelled(0), labelled(2));
  for (int n = 1; n < 8; n++) unrolled(n);
  for (int state = 0; state < 3; state++) printf("%d\n", machine(state, 9));
  printf("%d %d\n", kept_across_a_jump(), is_even(9));
  for (char c = '/'; c < '<'; c += 4)
    switch (c) {
      int unset;
      case '0' ... '5': unset = 1; printf("%d\n", unset); continue;
      default: printf("other\n");
      case '7': printf("seven\n");
    }
  calls += next();
  printf("%d %d\n", next(), next());
  int i = 0;
  while (({ int left = 3; while (left > i) left--; left < 3; })) i++;
  if (i)
    //@ assert i == 3;
    printf("%d\n", i);
  else
    printf("never\n");
}
