// Each thread gets a copy of an image's thread-local sections when it first touches one of their variables.
#include "loader.h"
#include <stdlib.h>
#include <string.h>

typedef struct {
  void *thunk;
  uintptr_t key, offset; // the key is the image's index
} Descriptor;

enum { BLOCK_ALIGNMENT = 1 << 14 };

static __thread uint8_t *blocks[MAX_IMAGES];

void prepare_thread_locals(Image *image) {
  for (unsigned i = 0; i < image->section_count; i++) {
    uint8_t type = image->sections[i]->flags;
    Range range = section_range(image, image->sections[i]);
    if (type == S_THREAD_LOCAL_VARIABLES) FOR_EACH(Descriptor, descriptor, range) descriptor->key = image - images;
    if (type == S_THREAD_LOCAL_REGULAR || type == S_THREAD_LOCAL_ZEROFILL)
      image->thread_locals = (Range){image->thread_locals.start ?: range.start, range.end};
  }
}

// Called by _tlv_bootstrap, which saves the registers.
void *thread_local_address(const Descriptor *descriptor) {
  Range template = images[descriptor->key].thread_locals;
  uint8_t **block = &blocks[descriptor->key];
  size_t size = template.end - template.start;
  if (descriptor->offset > size) fail("a thread-local variable lies outside the thread-local sections");
  if (!*block) {
    if (posix_memalign((void **)block, BLOCK_ALIGNMENT, size)) fail("out of memory");
    memcpy(*block, template.start, size);
  }
  return *block + descriptor->offset;
}

int __cxa_thread_atexit_impl(void (*destructor)(void *), void *object, void *dso);

DARWIN_FUNCTION(void, _tlv_atexit, void (*destructor)(void *), void *object) {
  __cxa_thread_atexit_impl(destructor, object, images);
}
