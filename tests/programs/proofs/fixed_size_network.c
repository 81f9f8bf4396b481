// An invariant for these loops would be long. With five elements, none is needed.
#include <assert.h>
int input(void);

int main(void) {
  int a[5];
  for (int i = 0; i < 5; i++) a[i] = input();
  for (int round = 0; round < 5; round++)
    for (int i = round % 2; i + 1 < 5; i += 2)
      if (a[i] > a[i + 1]) {
        int larger = a[i];
        a[i] = a[i + 1];
        a[i + 1] = larger;
      }
  for (int i = 1; i < 5; i++) assert(a[i - 1] <= a[i]);
}
