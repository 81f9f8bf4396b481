// A loop marks every element of a large array.
// flags: --engine cells
#include <assert.h>

int a[10000];

int main(void) {
  for (int i = 0; i < 10000; i++) a[i] = 1;
  assert(a[0] == 1);
}
