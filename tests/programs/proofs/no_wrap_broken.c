#include <assert.h>
unsigned next(void);

int main(void) {
  unsigned n = next() % 1000, even = 0, odd = 0;
  for (unsigned i = 0; i <= n; i++)
    if (next()) even++; else odd++;
  assert(even + odd == n); // fails: assert
}
