#define _GNU_SOURCE
#include <dlfcn.h>

/* The shared library that holds the plugin, or null if GHC loaded it with its own linker. */
const char *airtight_own_library(void) {
  static const char anchor;
  Dl_info found;
  return dladdr(&anchor, &found) ? found.dli_fname : 0;
}
