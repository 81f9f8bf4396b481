// The elements count from one.
// flags: --engine cells
#include <assert.h>

int main(void) {
  int a[6];
  for (int i = 0; i < 6; i++) a[i] = i + 1;
  assert(a[4] == 4); // fails: assert
}
