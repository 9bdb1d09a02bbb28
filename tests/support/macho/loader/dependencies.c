// Finds and maps the dylibs that an image names, by dyld's rules for @rpath, @loader_path and @executable_path.
#include "loader.h"
#include <stdio.h>
#include <stdlib.h>

static char *joined(const char *folder, size_t length, const char *rest) {
  char *path;
  if (asprintf(&path, "%.*s%s", (int)length, folder, rest) < 0) fail("out of memory");
  return path;
}

static char *beside(const Image *image, const char *rest) {
  return joined(image->path, strrchr(image->path, '/') - image->path, rest);
}

// `image` is the one whose load command holds the path.
static const char *expand(const char *path, const Image *image) {
  if (starts_with(path, "@loader_path")) return beside(image, path + strlen("@loader_path"));
  if (starts_with(path, "@executable_path")) return beside(images, path + strlen("@executable_path"));
  return path;
}

// NULL if there is no such file.
static char *locate(const char *install_name, const Image *image) {
  if (!starts_with(install_name, "@rpath/")) return realpath(expand(install_name, image), NULL);
  for (; image; image = image->loaded_by) {
    for (unsigned i = 0; i < image->run_path_count; i++) {
      const char *folder = expand(image->run_paths[i], image);
      char *path = realpath(joined(folder, strlen(folder), install_name + strlen("@rpath")), NULL);
      if (path) return path;
    }
  }
  return NULL;
}

static Image *load(const char *install_name, const Image *loaded_by) {
  FOR_EACH_IMAGE(image) if (!strcmp(image->install_name, install_name)) return image;
  const char *path = locate(install_name, loaded_by);
  if (!path) return NULL;
  FOR_EACH_IMAGE(image) if (!strcmp(image->path, path)) return image;
  return map_image(path, loaded_by);
}

// As in dyld, all of an image's own dependencies are loaded before any of theirs. A flat lookup goes by that order.
void load_dependencies(Image *image) {
  unsigned first_new = image_count;
  for (unsigned i = 0; i < image->dependency_count; i++) {
    Dependency *dependency = &image->dependencies[i];
    if (is_system_library(dependency->install_name)) continue;
    dependency->image = load(dependency->install_name, image);
    dependency->missing = !dependency->image;
    if (dependency->missing && !dependency->weak)
      fail("library not loaded: %s, needed by %s", dependency->install_name, image->path);
  }
  for (unsigned i = first_new, end = image_count; i < end; i++) load_dependencies(&images[i]);
}
