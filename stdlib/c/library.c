/* The standard functions that lqc knows by their code. A program that declares one of them, and
   does not define it, gets the definition here. This file is not preprocessed. */

int abs(int n) { return n < 0 ? -n : n; }
long labs(long n) { return n < 0 ? -n : n; }
long long llabs(long long n) { return n < 0 ? -n : n; }

unsigned long strlen(const char *text) {
  long length = 0;
  while (text[length]) length++;
  return length;
}

int strcmp(const char *left, const char *right) {
  long i = 0;
  while (left[i] && left[i] == right[i]) i++;
  return (unsigned char)left[i] - (unsigned char)right[i];
}

int strncmp(const char *left, const char *right, unsigned long most) {
  for (unsigned long i = 0; i < most; i++)
    if (!left[i] || left[i] != right[i]) return (unsigned char)left[i] - (unsigned char)right[i];
  return 0;
}

char *strcpy(char *target, const char *source) {
  for (long i = 0; (target[i] = source[i]); i++) {}
  return target;
}

char *strncpy(char *target, const char *source, unsigned long size) {
  unsigned long i = 0;
  for (; i < size && source[i]; i++) target[i] = source[i];
  for (; i < size; i++) target[i] = 0;
  return target;
}

char *strcat(char *target, const char *source) {
  strcpy(target + strlen(target), source);
  return target;
}

char *strchr(const char *text, int character) {
  for (long i = 0;; i++) {
    if (text[i] == (char)character) return (char *)text + i;
    if (!text[i]) return 0;
  }
}
