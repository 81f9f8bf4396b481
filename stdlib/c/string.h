#pragma once
#include <stddef.h>

void *memset(void *target, int byte, size_t size);
void *memcpy(void *target, const void *source, size_t size);

size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
int strncmp(const char *left, const char *right, size_t most);
char *strcpy(char *target, const char *source);
char *strncpy(char *target, const char *source, size_t size);
char *strcat(char *target, const char *source);
char *strchr(const char *text, int character);

/* Declared so that a use is rejected by name. */
void *memmove(void *target, const void *source, size_t size);
int memcmp(const void *left, const void *right, size_t size);
char *strdup(const char *text);
char *strstr(const char *text, const char *part);
