void reverse(int n, int a[n]) {
  for (int i = 0, j = n - 1; i < j; i++, j--) {
    int saved = a[i];
    a[i] = a[j];
    a[j] = saved;
  }
}
