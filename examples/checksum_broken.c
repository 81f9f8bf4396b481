// Adding a byte to a checksum can be undone, even when the sum wraps around.
#include <assert.h>
#include <stdint.h>

extern uint8_t next_byte(void);

int main(void) {
  uint8_t sum = 0;
  for (uint8_t byte; (byte = next_byte()) != 0;) {
    uint8_t before = sum;
    sum += byte;
    // Arithmetic on bytes is done in `int`, so only the cast makes this wrap.
    assert(sum - byte == before); // fails: assert
  }
}
