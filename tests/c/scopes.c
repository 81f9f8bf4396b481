/* Where the names that expressions and prototypes define end, and what `sizeof` evaluates. */
#include <stdio.h>

enum { A = 1 };
struct s { char c; };
void takes(enum { B = 5 } constant);
int B = 6;

int main(void) {
  if (sizeof(enum { A = 2 })) printf("%d\n", A);
  while (!sizeof(enum { A = 3 }));
  if (B) (void)sizeof(enum { A = 4 }); else printf("%d\n", A);
  printf("%d %d\n", A, B);
  {
    struct s;
    struct s *inner;
    struct s { long a[4]; };
    printf("%zu\n", sizeof *inner);
  }
  int n = 2, i = 0;
  int varying[n][n], fixed[2][2];
  printf("%zu\n", sizeof varying[i++] + sizeof fixed[i++]);
  __typeof__(varying[i++]) row;
  printf("%d %zu\n", i, sizeof row);
#line 500 "elsewhere.c"
  printf("%s %d\n", __FILE__, __LINE__);
}
