// Keep every index inside the array.

void reverse(int n, int a[n]) {
  for (int i = 0, j = n; i < j; i++, j--) {
    int saved = a[i];
    a[i] = a[j];
    a[j] = saved;
  }
}
