// What the static part of Microsoft's C runtime gives an x64 program: start-up, thread-locals, guards for statics, and stack
// cookies. The rest is imported from Wine's ucrtbase.dll and vcruntime140.dll.
// The guards assume that no two threads race for one static.
using size_t = decltype(sizeof 0);
using Function = void (*)();
using ThreadCallback = void (*)(void *, unsigned long, void *);

#define IN(name) __attribute__((section(name), used))

extern "C" {
int main();
// A DLL has none.
#pragma comment(linker, "/alternatename:main=abort")
[[noreturn]] void exit(int);
[[noreturn]] void abort();
void *__acrt_iob_func(unsigned);
int __stdio_common_vfprintf(unsigned long long, void *, const char *, void *, __builtin_va_list);

int printf(const char *format, ...) {
  __builtin_va_list arguments;
  __builtin_va_start(arguments, format);
  return __stdio_common_vfprintf(0, __acrt_iob_func(1), format, nullptr, arguments);
}

IN(".CRT$XCA") extern const Function __xc_a = nullptr;
IN(".CRT$XCZ") extern const Function __xc_z = nullptr;
IN(".CRT$XDA") extern const Function __xd_a = nullptr;
IN(".CRT$XDZ") extern const Function __xd_z = nullptr;

// An optimizer may assume that one variable's address never leads to another.
__attribute__((optnone, noinline)) static void callAll(const Function *first, const Function *last) {
  for (; first != last; first++)
    if (*first) (*first)();
}

int atexit(Function) { return 0; }
int __tlregdtor(Function) { return 0; }

__thread bool __tls_guard;
void __dyn_tls_on_demand_init() {
  if (__tls_guard) return;
  __tls_guard = true;
  callAll(&__xd_a, &__xd_z);
}
void __dyn_tls_init() { __dyn_tls_on_demand_init(); }

void mainCRTStartup() {
  callAll(&__xc_a, &__xc_z);
  __dyn_tls_init();
  exit(main());
}

unsigned long _tls_index;
IN(".tls") char _tls_start = 0;
IN(".tls$ZZZ") char _tls_end = 0;
IN(".CRT$XLA") extern const ThreadCallback __xl_a = nullptr;
IN(".CRT$XLZ") extern const ThreadCallback __xl_z = nullptr;
struct TlsDirectory {
  const void *start, *end, *index, *callbacks;
  unsigned zeroFill, characteristics;
};
extern const TlsDirectory _tls_used = {&_tls_start, &_tls_end, &_tls_index, &__xl_a + 1, 0, 0};

// A guard is 0 before its static is made, -1 while it is, and then at most the epoch.
__thread int _Init_thread_epoch = -2;
void _Init_thread_header(int *guard) {
  if (*guard == 0) *guard = -1;
}
void _Init_thread_footer(int *guard) { *guard = -2; }
void _Init_thread_abort(int *guard) { *guard = 0; }

int _fltused;
size_t __security_cookie = 0x2b992ddfa232;
// It must leave the caller's result in its register.
__attribute__((naked)) void __security_check_cookie() { __asm__("ret"); }
__attribute__((naked)) void __chkstk() { __asm__("ret"); }
int __GSHandlerCheck() { return 1; }
void __report_rangecheckfailure() { abort(); }
}

// Wine compares types by name, and never calls through this table.
extern const void *const typeInfoTable __asm__("??_7type_info@@6B@") = nullptr;
