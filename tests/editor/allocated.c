#include <malloc.h>

/* The bytes that malloc has handed out: the engine's, Z3's and the plugin's buffers. */
size_t allocated(void) {
  struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}
