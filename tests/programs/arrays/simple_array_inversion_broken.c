// Each pair is swapped twice.
// flags: --engine cells
#include <assert.h>

int main(void) {
  int a[5];
  for (int i = 0; i < 5; i++) a[i] = 10 * i;
  for (int i = 0; i < 5; i++) {
    int saved = a[i];
    a[i] = a[4 - i];
    a[4 - i] = saved;
  }
  assert(a[0] == 40 && a[3] == 10); // fails: assert
}
