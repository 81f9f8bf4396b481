// An amount of -1 gets through.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n <= 0 || n > 100000) return 0;
  long total[n];
  total[0] = 0;
  for (int i = 1; i < n; i++) {
    int amount = __VERIFIER_nondet_int();
    total[i] = total[i - 1] + (amount < -1 ? 0 : amount);
  }
  for (int i = 1; i < n; i++) assert(total[i - 1] <= total[i]); // fails: assert
}
