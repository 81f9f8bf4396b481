// Adding up odd numbers gives a table of squares.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n <= 0 || n > 100000) return 0;
  long square[n], sum = 0;
  for (int i = 0; i < n; i++) {
    square[i] = sum;
    sum += 2 * i + 1;
  }
  for (int i = 0; i < n; i++) assert(square[i] == (long)i * i);
}
