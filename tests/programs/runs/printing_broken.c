#include <assert.h>
#include <stdio.h>

int main(void) {
  unsigned char small = 250;
  unsigned hash = 1;
  for (int i = 0; i < 40; i++, small++) hash = hash * 31 + small;
  printf("%u %5d|%-3x|%.3f %c\n", hash, -7 / 2, small, 2.0 / 3, 'a' + 1);
  assert(small == 290); // fails: assert
  return 0;
}
