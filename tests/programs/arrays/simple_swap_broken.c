// The saved element is not used.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  int a[2] = {x, y};
  int saved = a[0];
  a[0] = a[1];
  a[1] = a[0];
  assert(a[0] == y && a[1] == x); // fails: assert
}
