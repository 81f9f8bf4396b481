int next(void);

int main(void) {
  int a[10];
  int n = next();
  if (n < 0 || n > 10) return 0;
  for (int *p = a; p < a + n; p++)
    *p = 0;
  return 0;
}
