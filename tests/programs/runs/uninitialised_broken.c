#include <assert.h>

struct pair { int first; unsigned char rest[4]; };

int main(void) {
  int total = 0;
  for (int round = 0; round < 2; round++) {
    long start, grid[3][2];
    struct pair one, many[2];
    double weight;
    if (start == round + 1 && grid[2][1] > start && one.first < 0 && one.rest[3] == 9
        && many[1].first == 4 && weight > 1.5)
      total++;
  }
  assert(total < 2); // fails: assert
}
