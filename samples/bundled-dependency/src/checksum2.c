// The release that the app uses.
#include "checksum.h"

int checksum_version(void) { return 2; }

unsigned checksum(const char *text) {
  unsigned sum = 0;
  while (*text) sum = 31 * sum + (unsigned char)*text++;
  return sum;
}
