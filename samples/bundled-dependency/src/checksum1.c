// The release that the SDK bundles.
#include "checksum.h"

int checksum_version(void) { return 1; }

unsigned checksum(const char *text) {
  unsigned sum = 0;
  while (*text) sum += (unsigned char)*text++;
  return sum;
}
