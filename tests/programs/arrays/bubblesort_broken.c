// The last pass is left out.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[3];
  for (int i = 0; i < 3; i++) a[i] = __VERIFIER_nondet_int();
  for (int end = 2; end > 1; end--)
    for (int j = 0; j < end; j++)
      if (a[j] > a[j + 1]) {
        int saved = a[j];
        a[j] = a[j + 1];
        a[j + 1] = saved;
      }
  assert(a[0] <= a[1] && a[1] <= a[2]); // fails: assert
}
