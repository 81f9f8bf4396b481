// The loop marks one element too many.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int a[100000];

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 0 || n >= 100000) return 0;
  for (int i = 0; i <= n; i++) a[i] = 1;
  assert(a[n] == 0); // fails: assert
}
