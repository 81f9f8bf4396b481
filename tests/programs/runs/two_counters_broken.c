// The failing run takes thousands of turns, each of which must go the right way.
#include <assert.h>
int next_event(void);

int main(void) {
  int opened = 0, closed = 0;
  while (next_event()) {
    if (next_event()) opened++;
    else closed++;
  }
  assert(opened != 2500 || closed != 1203); // fails: assert
}
