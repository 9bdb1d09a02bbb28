// Apple's <ctype.h> reads a table inline, so code built with it imports the table.
#include "loader.h"
#include <ctype.h>

enum { RUNE_COUNT = 256 };

struct {
  char magic[8], encoding[32];
  void *sgetrune, *sputrune;
  int32_t invalid_rune;
  uint32_t types[RUNE_COUNT];
  int32_t lower[RUNE_COUNT], upper[RUNE_COUNT];
} rune_locale DARWIN("_DefaultRuneLocale");

// The tests for the _CTYPE_ bits, from 0x100 up.
static int (*const CLASSES[])(int) = {isalpha, iscntrl, isdigit,  isgraph, islower, ispunct,
                                      isspace, isupper, isxdigit, isblank, isprint};

__attribute__((constructor)) static void fill_rune_locale(void) {
  for (int rune = 0; rune < RUNE_COUNT; rune++) {
    for (unsigned bit = 0; bit < sizeof CLASSES / sizeof *CLASSES; bit++)
      if (CLASSES[bit](rune)) rune_locale.types[rune] |= 0x100 << bit;
    rune_locale.lower[rune] = tolower(rune);
    rune_locale.upper[rune] = toupper(rune);
  }
}

DARWIN_FUNCTION(int, __maskrune, unsigned rune, unsigned long mask) {
  return rune < RUNE_COUNT ? rune_locale.types[rune] & mask : 0;
}

DARWIN_FUNCTION(int, __tolower, int rune) { return tolower(rune); }
