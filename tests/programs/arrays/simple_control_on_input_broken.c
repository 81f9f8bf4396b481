// The input may choose the element that has to stay clear.
// flags: --engine cells
#include <assert.h>
extern int __VERIFIER_nondet_int(void);

int a[100000];

int main(void) {
  int choice = __VERIFIER_nondet_int();
  if (choice >= 7 && choice < 100000)
    a[choice] = 1;
  else
    a[0] = 1;
  assert(a[7] == 0); // fails: assert
}
