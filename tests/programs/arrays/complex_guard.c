// A loop whose guard reads an element through another.
// flags: --engine cells
#include <assert.h>

int main(void) {
  int next[4] = {2, 0, 3, 1};
  int i = 0, steps = 0;
  while (next[next[i]] != 0 && next[i] + i < 9) {
    i = next[i];
    steps++;
  }
  assert(i == 3 && steps == 2);
}
