// One pass does not put the smallest element first.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[4];
  for (int i = 0; i < 4; i++) a[i] = __VERIFIER_nondet_int();
  for (int j = 0; j < 3; j++)
    if (a[j] > a[j + 1]) {
      int saved = a[j];
      a[j] = a[j + 1];
      a[j + 1] = saved;
    }
  assert(a[0] <= a[1]); // fails: assert
}
