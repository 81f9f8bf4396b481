// The chain is a step shorter.
// flags: --engine cells
#include <assert.h>

int main(void) {
  int next[4] = {3, 0, 2, 1};
  int i = 0, steps = 0;
  while (next[next[i]] != 0 && next[i] + i < 9) {
    i = next[i];
    steps++;
  }
  assert(i == 3 && steps == 2); // fails: assert
}
