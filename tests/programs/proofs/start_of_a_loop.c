// The loop never reads `mode`, but where it starts depends on it.
#include <assert.h>
int input(void);

int main(void) {
  int mode = input(), level = mode ? 10 : 1;
  while (input()) level += 2;
  if (mode) assert(level % 2 == 0 && level >= 10);
}
