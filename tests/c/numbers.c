#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define SHOW(e) printf("%s: %ld\n", #e, (long)(e))

enum colour { RED, GREEN = 5, BLUE };
enum sign { MINUS = -1, PLUS = 1 };
enum wide { HUGE = 0x100000000 };
typedef int tiny __attribute__((mode(QI)));
struct padded { char c; long l; short s[3]; };
const double third = 1.0 / 3;

int old_style(a, b) char b; { return a + b; }

int main(void) {
  SHOW(-1 < 1u), SHOW(-1L < 1u), SHOW(-7 / 2), SHOW(-7 % 2), SHOW(-8 >> 1);
  SHOW(sizeof 0x7fffffff), SHOW(sizeof 0x80000000), SHOW(sizeof 2147483648), SHOW(sizeof 'a');
  SHOW(sizeof(1 < 2)), SHOW(sizeof(bool)), SHOW(sizeof(struct padded)), SHOW(sizeof(tiny));
  SHOW(_Alignof(struct padded)), SHOW(sizeof "abc"), SHOW(sizeof(enum wide)), SHOW(sizeof RED);
  SHOW('\377'), SHOW('\x41'), SHOW('\n'), SHOW(' '), SHOW(017), SHOW(0b101), SHOW(10ULL);
  SHOW(INT_MIN), SHOW(UINT_MAX), SHOW(LONG_MIN), SHOW(UINT64_C(1) << 40), SHOW(INT16_MIN);

  enum colour colour = -1;
  enum sign sign = -1;
  SHOW(colour > 0), SHOW(sign > 0), SHOW(BLUE), SHOW(RED - 1 < 0);

  bool flag = 256;
  SHOW(flag), SHOW(flag++), SHOW(flag), SHOW(--flag), SHOW(--flag), SHOW(flag += 2);
  unsigned char byte = 250;
  SHOW(byte += 10), SHOW(byte -= 5), SHOW(byte++), SHOW(byte), SHOW(~byte), SHOW(-byte);
  uint64_t big = -1;
  SHOW(big * big), SHOW(big / 3), SHOW(big >> 63), SHOW(big << 63), SHOW((int8_t)big);
  int n = 7;
  SHOW(n <<= 2), SHOW(n %= 5), SHOW(n *= 2.5), SHOW(n /= 2u), SHOW(abs(-n)), SHOW(labs(-5));
  SHOW(old_style(1, 300)), SHOW(({ int twice = 2 * n; twice + 1; })), SHOW(sizeof(n++)), SHOW(n);
  typeof(byte) same = 257;
  SHOW(same), SHOW(__builtin_expect(n, 0));

  float single = 0.1f;
  double wide = single * 3 + third;
  printf("%.12f %.12f %g %e\n", single + 16777216, wide, 0x1.8p1, -wide / n);
  SHOW(single == 0.1), SHOW((float)0.1 == single), SHOW((int)-wide), SHOW((float)(n + 16777214));
  double zero = n - n, nan = zero / zero;
  SHOW(nan == nan), SHOW(nan != nan), SHOW(!(nan < 1)), SHOW(!nan), SHOW((bool)0.5);
  printf("%5d|%-5u|%05x|%c|%s|100%%\n", n, n, n, 'x', "text");
  puts("done");
  putchar('\n');
}
