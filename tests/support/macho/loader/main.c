#include "loader.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

typedef int Entry(int argc, char **argv, char **envp, char **apple);
typedef void Terminator(void);

void fail(const char *format, ...) {
  va_list args;
  va_start(args, format);
  fflush(stdout);
  fputs("loader: ", stderr);
  vfprintf(stderr, format, args);
  fputc('\n', stderr);
  _exit(127);
}

static int call(void *entry, int argc, char **argv) {
  char *apple[] = {NULL};
  return ((Entry *)entry)(argc, argv, environ, apple);
}

static void run_initializers(const Image *image, int argc, char **argv) {
  for (unsigned i = 0; i < image->section_count; i++) {
    Range range = section_range(image, image->sections[i]);
    uint8_t type = image->sections[i]->flags;
    if (type == S_MOD_INIT_FUNC_POINTERS) FOR_EACH(void *, pointer, range) call(*pointer, argc, argv);
    if (type == S_INIT_FUNC_OFFSETS) FOR_EACH(uint32_t, offset, range) call(image->header + *offset, argc, argv);
  }
}

static void register_terminators(const Image *image) {
  for (unsigned i = 0; i < image->section_count; i++) {
    if ((uint8_t)image->sections[i]->flags != S_MOD_TERM_FUNC_POINTERS) continue;
    FOR_EACH(Terminator *, terminator, section_range(image, image->sections[i])) atexit(*terminator);
  }
}

// dyld's order: an image's dependencies as it lists them, then its +load methods, then its initializers.
static void initialize_bottom_up(Image *image, int argc, char **argv) {
  if (image->initialized) return;
  image->initialized = true;
  for (unsigned i = 0; i < image->dependency_count; i++) {
    const Dependency *dependency = &image->dependencies[i];
    if (dependency->image && !dependency->upward) initialize_bottom_up(dependency->image, argc, argv);
  }
  call_objc_load_methods(image);
  run_initializers(image, argc, argv);
  register_terminators(image);
}

int main(int argc, char **argv) {
  if (argc < 2) fail("usage: loader PROGRAM [ARGUMENT...]");
  // What a program printed before a crash shows how far it got.
  setvbuf(stdout, NULL, _IONBF, 0);
  Image *program = map_image(argv[1], NULL);
  load_dependencies(program);
  FOR_EACH_IMAGE(image) {
    apply_fixups(image);
    apply_chained_fixups(image);
    prepare_thread_locals(image);
  }
  // From the last image to the first, so that the program's category overrides a library's.
  for (unsigned i = image_count; i--;) register_objc_metadata(&images[i]);
  FOR_EACH_IMAGE(image) {
    protect_segments(image);
    register_unwind_info(image);
  }
  // The program reaches all images but those behind an upward link, which come afterwards.
  FOR_EACH_IMAGE(image) initialize_bottom_up(image, argc - 1, argv + 1);
  return call(program->entry, argc - 1, argv + 1);
}
