// The search skips an element.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[5];
  for (int i = 0; i < 5; i++) a[i] = __VERIFIER_nondet_int();
  int largest = a[0];
  for (int i = 2; i < 5; i++)
    if (a[i] > largest) largest = a[i];
  for (int i = 0; i < 5; i++) assert(a[i] <= largest); // fails: assert
}
