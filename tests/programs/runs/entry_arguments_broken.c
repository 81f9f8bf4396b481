// flags: --entry=total
struct limits { int low, high; };

int total(const int *values, int count, struct limits *limits) {
  int sum = 0;
  for (int i = 0; i < count && i < 3; i++)
    if (limits->low < limits->high && values[0] > 3)
      sum += 100 / (values[0] - limits->high); // fails: division
  return sum;
}
