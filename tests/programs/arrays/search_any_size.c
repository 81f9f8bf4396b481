// No element before the one that a search stops at is the key.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n <= 0 || n > 100000) return 0;
  int a[n], key = __VERIFIER_nondet_int();
  for (int i = 0; i < n; i++) a[i] = __VERIFIER_nondet_int();
  int found = 0;
  while (found < n && a[found] != key) found++;
  for (int i = 0; i < found; i++) assert(a[i] != key);
}
