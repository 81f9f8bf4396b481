// One element is overwritten after all are set.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[5];
  for (int i = 0; i < 5; i++) a[i] = 1;
  int j = __VERIFIER_nondet_int();
  if (j < 1 || j > 4) return 0;
  a[j] = 0;
  assert(a[0] == 1 && a[j] == 0);
}
