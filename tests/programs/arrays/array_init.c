// Each element is set to its index.
// flags: --engine cells
#include <assert.h>

int main(void) {
  int a[6];
  for (int i = 0; i < 6; i++) a[i] = i;
  assert(a[4] == 4);
}
