#pragma once
#include <stddef.h>

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647

_Noreturn void abort(void);
_Noreturn void exit(int status);
_Noreturn void _Exit(int status);

int abs(int n);
long labs(long n);
long long llabs(long long n);

int rand(void);
long random(void);
void srand(unsigned seed);

int atoi(const char *text);
long atol(const char *text);
double atof(const char *text);
char *getenv(const char *name);

/* Declared so that a use is rejected by name. */
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
int atexit(void (*handler)(void));
void qsort(void *base, size_t count, size_t size, int (*compare)(const void *, const void *));
