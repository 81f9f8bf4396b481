// The sanitizer does not look inside the C library, so the calls that can overrun are checked here.
#define must_fit(size, array) __VERIFIER_assert((size) <= __builtin_object_size(array, 0))
#define strcat(to, from) (must_fit(strlen(to) + strlen(from) + 1, to), strcat(to, from))
#define memset(to, byte, size) (must_fit(size, to), memset(to, byte, size))
#define sprintf(to, ...) (must_fit(snprintf(0, 0, __VA_ARGS__) + 1, to), sprintf(to, __VA_ARGS__))
