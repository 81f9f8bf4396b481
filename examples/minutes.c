// Division by repeated subtraction, in the style of an SV-COMP task.
extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int seconds = __VERIFIER_nondet_int();
  __VERIFIER_assume(seconds >= 0);

  int minutes = 0, rest = seconds;
  while (rest >= 60) {
    rest -= 60;
    minutes++;
  }
  //@ assert 60 * minutes + rest == seconds;
  //@ assert 0 <= rest && rest < 60;
  return 0;
}
