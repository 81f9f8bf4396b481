// The loop starts one element late.
#include <assert.h>

int a[10000];

int main(void) {
  for (int i = 1; i < 10000; i++) a[i] = 1;
  assert(a[0] == 1); // fails: assert
}
