#include <stdio.h>
#include <string.h>

#define SHOW(e) printf("%s: %ld\n", #e, (long)(e))

struct point { int x, y; };
struct shape { struct point corners[2]; struct { char tag[4]; long area; }; };
struct node { int value; struct node *next; };
struct operations { int (*step)(void *); const char *name; };

extern struct operations operations;
struct node last = {3, &last}, first = {1, &(struct node){2, &last}};
int elided[][2] = {1, 2, 3, 4, 5}, sparse[6] = {[4] = 1, 2, [0] = 3};
const char *words[] = {"zero", "one", NULL};

int count(void *context) { return ++((struct point *)context)->x + operations.name[0]; }
struct operations operations = {count, "count"};

int add(int a, int b) { return a + b; }
int subtract(int a, int b) { return a - b; }
int (*pick(int which))(int, int) { return which ? subtract : &add; }

struct shape grown(struct shape shape) {
  shape.corners[1].x += 10;
  shape.tag[0] = 'g';
  return shape;
}

long trace(int n, int matrix[n][n]) {
  long sum = 0;
  for (int i = 0; i < n; i++) sum += matrix[i][i];
  return sum + sizeof *matrix;
}

short *larger(short *a, short *b) { return *a > *b ? a : b; }
short largest(short a, short b) { return ++*larger(&a, &b); }
void aim(int **pointer, int *target) { *pointer = target; }

int main(void) {
  SHOW(sizeof elided), SHOW(elided[2][0]), SHOW(elided[2][1]), SHOW(sparse[5]), SHOW(sparse[0]);
  SHOW(first.next->next->next->value), SHOW(words[1][2]), SHOW(!words[2]), SHOW(1 [sparse]);

  struct shape shape = {{{1, 2}, [1].y = 4}, {"box", 9}}, other = grown(shape);
  SHOW(shape.corners[1].x), SHOW(other.corners[1].x), SHOW(other.tag[0]), SHOW(other.area);
  SHOW(grown(other).corners[1].x), SHOW(shape.tag[3]);
  struct shape shapes[2] = {shape, other};
  shapes[0] = shapes[1];
  struct point *corner = shapes[0].corners;
  SHOW((++corner)->x), SHOW(corner - shapes[0].corners), SHOW(corner == &shapes[0].corners[1]);
  SHOW(operations.step(corner)), SHOW(corner[0].x), SHOW(shapes[1].corners[1].x);

  struct node ring = {7, &ring};
  SHOW(ring.next->next == &ring), SHOW(ring.next == &last);
  int (*table[])(int, int) = {add, subtract};
  SHOW(table[1](5, 3)), SHOW((*pick(0))(5, 3)), SHOW(pick(1) == table[1]), SHOW(pick(1) == add);

  for (int n = 1; n < 4; n++) {
    int matrix[n][n];
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) matrix[i][j] = 10 * i + j;
    int (*row)[n] = matrix + n - 1;
    SHOW(trace(n, matrix)), SHOW(sizeof matrix), SHOW((*row)[0]), SHOW(row - matrix);
  }

  int single = 1, *pointer = NULL, sum = 0;
  SHOW(!pointer), aim(&pointer, &single), SHOW(pointer[0]++), SHOW(single), SHOW(largest(3, 4));
  for (int *at = sparse; at < sparse + 6; at++) sum += *at;
  for (int *at = sparse; at != sparse + 6;) sum += *at++;
  SHOW(sum), SHOW(((int[]){4, 5, 6})[2]);

  char text[12] = "ab", exact[2] = "cd";
  SHOW(strlen(strcat(text, "cde"))), SHOW(strcmp(text, "abd") < 0), SHOW(strncmp(text + 2, exact, 2));
  SHOW(strchr(text, 'd') - text), SHOW(!strchr(text, 'z')), SHOW(strncpy(text, "x", 3)[2]);
  SHOW(strcpy(text, words[0])[3]);
  memset(sparse, 1, 2 * sizeof(int));
  memset(&other, 0, sizeof other);
  memset(text, single, single + 1);
  memcpy(elided, sparse + 1, 5 * sizeof(int));
  memcpy(&shape, &other, sizeof shape);
  SHOW(sparse[1]), SHOW(sparse[2]), SHOW(shape.area), SHOW(text[2]), SHOW(elided[2][0]);
}
