// A queue in a fixed buffer, whose two ends wrap around.
#include <stdio.h>

#define CAPACITY 4

int main(void) {
  char buffer[CAPACITY] = {0};
  int head = 0, tail = 0, count = 0;
  for (int c; (c = getchar()) != EOF;) {
    if (c == '\n' && count > 0) {
      putchar(buffer[head]);
      head = (head + 1) % CAPACITY;
      count--;
    } else if (count < CAPACITY) {
      buffer[tail] = c;
      if (++tail == CAPACITY) tail = 0;
      count++;
    }
  }
}
