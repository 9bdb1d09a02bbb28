#pragma once
#include <stdbool.h>
#include <stdint.h>

static inline uint64_t read_leb128(uint8_t **cursor, bool is_signed) {
  uint64_t value = 0;
  unsigned shift = 0;
  uint8_t byte;
  do {
    byte = *(*cursor)++;
    value |= (uint64_t)(byte & 0x7f) << shift;
    shift += 7;
  } while (byte & 0x80);
  return is_signed && shift < 64 && (byte & 0x40) ? value | UINT64_MAX << shift : value;
}

static inline uint64_t read_uleb(uint8_t **cursor) { return read_leb128(cursor, false); }

static inline void write_uleb(uint8_t **cursor, uint64_t value) {
  for (; value >= 0x80; value >>= 7) *(*cursor)++ = value | 0x80;
  *(*cursor)++ = value;
}
