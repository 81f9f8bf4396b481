// The first element may be the one that is overwritten.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[5];
  for (int i = 0; i < 5; i++) a[i] = 1;
  int j = __VERIFIER_nondet_int();
  if (j < 0 || j > 4) return 0;
  a[j] = 0;
  assert(a[0] == 1 && a[j] == 0); // fails: assert
}
