#include <stdio.h>
#include <stdlib.h>

#define TWO (next(0) - next(0))

struct point { int x, y; };
int next(int);
void unlink(const char *);
struct point where(void);
float level(void);
void locate(struct point *);

int main(void) {
  int n, table[3];
  struct point p = {0, 0};
  unlink("nothing");
  next(1);
  scanf("%d", &n);
  fill(table);
  locate(&p);
  __VERIFIER_assume(n > 2);
  if (next(next(2)) == 5 && TWO == 1 && where().y == n && level() < 0 && rand() == 3
      && table[1] == 2 && p.y == 1 && __VERIFIER_nondet_ulong() > 5000000000) {
    //@ assert n != 4; // fails: assert
  }
  return 0;
}
