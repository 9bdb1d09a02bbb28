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

static void run_initializers(int argc, char **argv) {
  for (unsigned i = 0; i < image.section_count; i++) {
    Range range = section_range(image.sections[i]);
    uint8_t type = image.sections[i]->flags;
    if (type == S_MOD_INIT_FUNC_POINTERS) FOR_EACH(void *, pointer, range) call(*pointer, argc, argv);
    if (type == S_INIT_FUNC_OFFSETS) FOR_EACH(uint32_t, offset, range) call(image.header + *offset, argc, argv);
  }
}

static void register_terminators(void) {
  for (unsigned i = 0; i < image.section_count; i++) {
    if ((uint8_t)image.sections[i]->flags != S_MOD_TERM_FUNC_POINTERS) continue;
    FOR_EACH(Terminator *, terminator, section_range(image.sections[i])) atexit(*terminator);
  }
}

int main(int argc, char **argv) {
  if (argc < 2) fail("usage: loader PROGRAM [ARGUMENT...]");
  // What a program printed before a crash shows how far it got.
  setvbuf(stdout, NULL, _IONBF, 0);
  map_image(argv[1]);
  apply_fixups();
  prepare_thread_locals();
  register_objc_metadata();
  protect_segments();
  register_unwind_info();
  call_objc_load_methods();
  run_initializers(argc - 1, argv + 1);
  register_terminators();
  return call(image.entry, argc - 1, argv + 1);
}
