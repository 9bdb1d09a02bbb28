// The operators new and delete. As in Microsoft's runtime they have a member of their own, so a program can replace them.
using size_t = decltype(sizeof 0);
extern "C" void *malloc(size_t);
extern "C" void free(void *);

void *operator new(size_t size) { return malloc(size); }
void operator delete(void *block) noexcept { free(block); }
void operator delete(void *block, size_t) noexcept { free(block); }
