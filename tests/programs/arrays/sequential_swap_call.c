// Swaps of neighbours carry the first element to the end.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int a[4];

void swap(int i, int j) {
  int saved = a[i];
  a[i] = a[j];
  a[j] = saved;
}

void carry(int from) {
  if (from >= 3) return;
  swap(from, from + 1);
  carry(from + 1);
}

int main(void) {
  int x = __VERIFIER_nondet_int();
  a[0] = x;
  carry(0);
  assert(a[3] == x);
}
