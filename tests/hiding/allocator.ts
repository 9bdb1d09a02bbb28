import { c } from "../support/source.js";

/** An allocator that aborts on a pointer that is not its own. `memalign` is a member apart, as in many real ones. */
export const ALLOCATOR = {
  "malloc.o": c(
    `typedef __SIZE_TYPE__ size_t; void abort(void), *memcpy(void *, const void *, size_t);
    static _Alignas(16) char heap[1 << 20]; static size_t used;
    void *malloc(size_t n) { char *p = heap + used; used += (n + 31) & ~15ul; *(size_t *)p = n; return p + 16; }
    void free(void *p) { if (p && ((char *)p < heap || (char *)p >= heap + sizeof heap)) abort(); }
    void *calloc(size_t a, size_t b) { return malloc(a * b); }
    void *realloc(void *p, size_t n) {
      void *q = malloc(n);
      if (p) memcpy(q, p, ((size_t *)p)[-2] < n ? ((size_t *)p)[-2] : n);
      return q;
    }
    int allocator_detail;`,
    ["-fno-builtin"],
  ),
  "memalign.o": c(
    "void *malloc(__SIZE_TYPE__); void *memalign(__SIZE_TYPE__ a, __SIZE_TYPE__ n) { return malloc(n); }",
    ["-fno-builtin"],
  ),
};

/** Memory crosses the API in both directions. */
export const OWNING_SDK = c(
  `void *malloc(__SIZE_TYPE__), free(void *);
  int *api_make(void) { int *p = malloc(sizeof *p); *p = 42; return p; }
  void api_drop(void *p) { free(p); }`,
  ["-fno-builtin"],
);

export const OWNING_APP = c(
  `int printf(const char *, ...), *api_make(void);
  void api_drop(void *), free(void *), *memalign(__SIZE_TYPE__, __SIZE_TYPE__);
  int main(void) { int *p = api_make(); printf("%d", *p); free(p); api_drop(memalign(16, 16)); }`,
  ["-fno-builtin"],
);
