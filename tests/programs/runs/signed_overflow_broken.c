// flags: --checks overflow
int calls;

int twice(int n) {
  static int last;
  calls++;
  last += calls;
  return 2 * n + last; // fails: overflow
}

int main(int argc, char **argv) {
  return twice(__VERIFIER_nondet_int()) > argc;
}
