// flags: --policy unfolded --engine spacer
// The failure comes after more turns than are ever written out.
#include <assert.h>
int input(void);

int main(void) {
  for (int i = 0; i < 40; i++) assert(i != 36 || input()); // fails: assert
}
