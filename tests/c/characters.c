#include <ctype.h>
#include <stdio.h>

int main(void) {
  for (int c = -128; c < 256; c++) {
    printf("%d %d %d %d ", isalnum(c), isalpha(c), isblank(c), iscntrl(c));
    printf("%d %d %d %d ", isdigit(c), isgraph(c), islower(c), isprint(c));
    printf("%d %d %d %d ", ispunct(c), isspace(c), isupper(c), isxdigit(c));
    printf("%d %d\n", tolower(c), toupper(c));
  }
}
