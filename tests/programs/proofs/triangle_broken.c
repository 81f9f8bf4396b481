#include <assert.h>
int next(void);

int main(void) {
  int n = next(), area = 0, row = 0;
  while (row < n) {
    row++;
    area += 2 * row;
  }
  assert(area == row * row); // fails: assert
}
