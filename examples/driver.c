// A network driver must hold its lock to touch the device, must never take it twice, and must
// give it up before it calls back into the system, which may call the driver again.
#include <assert.h>
#include <stdbool.h>

extern int next_event(void);
extern bool packet_is_waiting(void);
extern bool packet_is_damaged(void);

struct device {
  bool locked;
  int received, sent;
} card;

void acquire(struct device *device) {
  assert(!device->locked);
  device->locked = true;
}

void release(struct device *device) {
  assert(device->locked);
  device->locked = false;
}

void transmit(struct device *device) {
  acquire(device);
  device->sent++;
  release(device);
}

void receive(struct device *device, void (*deliver)(struct device *)) {
  acquire(device);
  while (packet_is_waiting()) {
    if (packet_is_damaged()) goto done;
    device->received++;
    release(device);
    deliver(device);
    acquire(device);
  }
done:
  release(device);
}

// The system's callbacks.
void answer(struct device *device) { transmit(device); }
void ignore(struct device *device) { assert(!device->locked); }

int main(void) {
  for (;;) {
    switch (next_event()) {
      case 0: transmit(&card); break;
      case 1: receive(&card, answer); break;
      case 2: receive(&card, ignore); break;
      default: return 0;
    }
    assert(!card.locked);
  }
}
