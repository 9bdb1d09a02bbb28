// Apple's static initializers put a signature in a lock's first word, which glibc would take for "held".
// glibc's own locks are no larger, and start as zeros, so the signature is cleared at first use.
#include "loader.h"
#include <pthread.h>

enum { MUTEX_SIGNATURE = 0x32aaaba7, ONCE_SIGNATURE = 0x30b1bcba };

static void *cleared(void *lock, uint32_t signature) {
  __sync_bool_compare_and_swap((uint32_t *)lock, signature, 0);
  return lock;
}

DARWIN_FUNCTION(int, pthread_mutex_lock, void *mutex) { return pthread_mutex_lock(cleared(mutex, MUTEX_SIGNATURE)); }

// std::mutex::lock()
DARWIN_FUNCTION(void, _ZNSt3__15mutex4lockEv, void *mutex) {
  if (darwin_pthread_mutex_lock(mutex)) fail("cannot lock a std::mutex");
}

DARWIN_FUNCTION(int, pthread_once, void *once, void (*function)(void)) {
  return pthread_once(cleared(once, ONCE_SIGNATURE), function);
}
