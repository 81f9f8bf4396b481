// Binary search stays inside its array, and its midpoint does not overflow.
// flags: --checks assert,bounds,division,overflow
extern int __VERIFIER_nondet_int(void);

#define SIZE 1000
int table[SIZE];

int find(int key) {
  int low = 0, high = SIZE - 1;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    int found = table[middle];
    if (found == key) return middle;
    if (found < key) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

int main(void) { return find(__VERIFIER_nondet_int()) < 0; }
