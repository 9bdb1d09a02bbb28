// Small programs for comparing `order check` with AddressSanitizer. Members run in the order of their names.
// Each defines `bool ok()`, which says whether its initializers saw what their author meant them to.

export interface Case {
  name: string;
  /** Whether it misbehaves when run. The test checks this label. */
  buggy: boolean;
  /** What each tool says of it: any finding, or any report. */
  check: boolean;
  asan: boolean;
  strictAsan: boolean;
  /** C++, unless the name ends in .c */
  sources: Record<string, string>;
}

type Verdicts = Partial<Pick<Case, "check" | "asan" | "strictAsan">>;

function buggy(name: string, sources: Case["sources"], verdicts: Verdicts = {}): Case {
  return { name, buggy: true, check: true, asan: true, strictAsan: true, sources, ...verdicts };
}

function sound(name: string, sources: Case["sources"], verdicts: Verdicts = {}): Case {
  return { name, buggy: false, check: false, asan: false, strictAsan: false, sources, ...verdicts };
}

const SEEN_IS_7 = "bool ok() { return seen == 7; }";
const COUNTER = "struct Counter { int n; Counter(int); int get() const; void add(int); };";
const COUNTER_CODE = `${COUNTER} Counter::Counter(int x) : n(opaque(x)) {}
  int Counter::get() const { return n; } void Counter::add(int x) { n += x; }`;
const SHAPE = "struct Shape { virtual int sides() const = 0; };";
const NODE = "struct Node { Node *next; Node(); }; extern Node *head;";
const NIFTY = `struct Nifty { Nifty() { extern int users, value; if (users++ == 0) value = opaque(7); } }; static Nifty nifty;`;

export const CASES: Case[] = [
  buggy("an int read directly", { a: `extern int limit; int seen = limit; ${SEEN_IS_7}`, b: "int limit = opaque(7);" }),
  buggy("a static read through a third object", {
    a: `int middle(); int seen = middle(); ${SEEN_IS_7}`,
    b: "int get(); __attribute__((noinline)) static int inner() { return get(); } int middle() { return inner(); }",
    c: "static int before = 1, limit = opaque(7); int get() { return limit * before; } void set(int x) { before = x; }",
  }),
  buggy("a method of an object not yet constructed", {
    a: `${COUNTER} extern Counter counter; int seen = counter.get(); ${SEEN_IS_7}`,
    b: `${COUNTER} Counter counter(7);`,
    c: COUNTER_CODE,
  }),
  buggy("a std::string's size", {
    a: `#include <string>\nextern std::string name; int seen = name.size(); ${SEEN_IS_7}`,
    b: `#include <string>\nstd::string name(opaque(7), 'x');`,
  }),
  buggy("a push to a std::vector that is constructed afterwards", {
    a: "#include <vector>\nextern std::vector<int> list; static bool added = (list.push_back(1), true);",
    b: "#include <vector>\nstd::vector<int> list(opaque(2)); bool ok() { return list.size() == 3; }",
  }),
  buggy("a std::map filled before it is constructed", {
    a: "void enroll(int); static bool added = (enroll(1), true);",
    b: `#include <map>\nstatic std::map<int, int> registry;
      void enroll(int key) { registry[key] = 1; } bool ok() { return registry.size() == 1; }`,
  }),
  buggy("a store that the variable's own initializer undoes", {
    a: "extern int seen; static int done = (seen = opaque(7));",
    b: `int seen = opaque(1); ${SEEN_IS_7}`,
  }),
  buggy("a reference from an accessor", {
    a: `int &limit(); int seen = limit(); ${SEEN_IS_7}`,
    b: "static int value = opaque(7); int &limit() { return value; }",
  }),
  buggy("a pointer to the heap", {
    a: `extern int *cell; int seen = cell ? *cell : 0; ${SEEN_IS_7}`,
    b: "int *cell = new int(opaque(7));",
  }),
  buggy("an element of an array of objects", {
    a: `${COUNTER} extern Counter counters[3]; int seen = counters[opaque(1)].get(); ${SEEN_IS_7}`,
    b: `${COUNTER} Counter counters[3] = {6, 7, 8};`,
    c: COUNTER_CODE,
  }),
  buggy("a struct that a function returns", {
    a: `struct Big { long v[8]; }; extern Big big; int seen = big.v[5]; ${SEEN_IS_7}`,
    b: "struct Big { long v[8]; }; Big make(); Big big = make();",
    c: "struct Big { long v[8]; }; Big make() { Big made; for (long &v : made.v) v = opaque(7); return made; }",
  }),
  buggy("a double in a class's static member", {
    a: `struct Units { static const double scale; }; int seen = Units::scale * 2; ${SEEN_IS_7}`,
    b: "struct Units { static const double scale; }; const double Units::scale = opaque(7) / 2.0;",
  }),
  buggy("a function-local static whose constructor reads a global", {
    a: `int cached(); int seen = cached(); ${SEEN_IS_7}`,
    b: "extern int limit; int cached() { static int copy = limit; return copy; }",
    c: "int limit = opaque(7);",
  }),
  buggy("a callback given to a function that calls it", {
    a: `extern int limit; int apply(int (*)()); static int get() { return limit; } int seen = apply(get); ${SEEN_IS_7}`,
    b: "int apply(int (*callback)()) { return callback(); }",
    c: "int limit = opaque(7);",
  }),
  buggy(
    "a table that a C constructor fills",
    {
      a: `extern "C" int square(int); int seen = square(3) - 2; ${SEEN_IS_7}`,
      "b.c": `int atoi(const char *); char zero[2] = "0"; static int table[64]; int square(int i) { return table[i]; }
        __attribute__((constructor)) static void fill(void) { for (int i = 0; i < 64; i++) table[i] = i * i + atoi(zero); }`,
    },
    { asan: false, strictAsan: false },
  ),
  buggy(
    "a setting that another object's constructor loads",
    {
      a: `int level(); int seen = level(); ${SEEN_IS_7}`,
      b: "static int current; int level() { return current; } void load() { current = opaque(7); }",
      c: "void load(); __attribute__((constructor)) static void start() { load(); }",
    },
    { asan: false, strictAsan: false },
  ),
  buggy("a string that only the C library reads", {
    a: `extern "C" int atoi(const char *); struct Text { char s[8]; Text(); }; extern Text text;
        int seen = atoi(text.s); ${SEEN_IS_7}`,
    b: "struct Text { char s[8]; Text(); }; Text::Text() { s[0] = opaque('7'); s[1] = 0; } Text text;",
  }),
  buggy(
    "a read behind a virtual call",
    {
      a: `${SHAPE} Shape *make(); int seen = make()->sides(); ${SEEN_IS_7}`,
      b: `${SHAPE} static int count = opaque(7);
        struct Seven : Shape { int sides() const override { return count; } }; Shape *make() { return new Seven; }`,
    },
    { check: false },
  ),
  buggy(
    "a read behind a stored function pointer",
    {
      a: `extern int (*hook)(); int seen = hook(); ${SEEN_IS_7}`,
      b: "static int limit = opaque(7); static int get() { return limit; } int (*hook)() = get;",
    },
    { check: false },
  ),
  buggy(
    "a read through a pointer kept in a member",
    {
      a: `extern int limit; struct View { int *p; int get(); }; View view{&limit}; int seen = view.get(); ${SEEN_IS_7}`,
      b: "struct View { int *p; int get(); }; int View::get() { return *p; } int limit = opaque(7);",
    },
    { check: false },
  ),

  sound(
    "a dependency that the order happens to meet",
    { a: "int limit = opaque(7);", b: `extern int limit; int seen = limit; ${SEEN_IS_7}` },
    { strictAsan: true },
  ),
  sound("a function-local static", {
    a: `${COUNTER} Counter &counter(); int seen = counter().get(); ${SEEN_IS_7}`,
    b: `${COUNTER} Counter &counter() { static Counter one(7); return one; } int also = counter().get();`,
    c: COUNTER_CODE,
  }),
  sound("constant-initialized data beside dynamic data", {
    a: `int get(); int seen = get(); ${SEEN_IS_7}`,
    b: `static int first = opaque(1), limit = 7, zero, last = opaque(2); int get() { return limit + zero; }
      int other(int x) { limit = zero = x; return first + last; }`,
  }),
  sound("a constant-initialized object with a destructor", {
    a: `struct Box { int n = 7; ~Box(); }; extern Box box; int seen = box.n; ${SEEN_IS_7}`,
    b: "struct Box { int n = 7; ~Box(); }; Box::~Box() { n = opaque(0); } constinit Box box;",
  }),
  sound("a std::mutex", {
    a: `int next(); int seen = next() + 6; ${SEEN_IS_7}`,
    b: `#include <mutex>\nstatic std::mutex lock; static int count;
      int next() { std::lock_guard<std::mutex> held(lock); return ++count; } int mine = next();`,
  }),
  sound("std::cout in two files", {
    a: `#include <iostream>\nint seen = (std::cout << "").good() ? 7 : 0; ${SEEN_IS_7}`,
    b: `#include <iostream>\nbool fine = (std::cout << "").good();`,
  }),
  sound("a list that objects add themselves to", {
    a: `${NODE} static Node first;`,
    b: `${NODE} Node *head; Node::Node() : next(head) { head = this; } static Node second;
      bool ok() { return head && head->next && !head->next->next; }`,
  }),
  sound("an address that is only kept", {
    a: `${COUNTER} extern Counter counter; struct User { Counter *c; User(Counter *); }; User user(&counter);
      bool ok() { return user.c->get() == 7; }`,
    b: `${COUNTER_CODE} struct User { Counter *c; User(Counter *); }; User::User(Counter *x) : c(x) {} Counter counter(7);`,
  }),
  sound("a Schwarz counter", {
    a: `${NIFTY} extern int value; int seen = value; ${SEEN_IS_7}`,
    b: `${NIFTY} int users, value;`,
  }),
  sound("a table that is filled on first use", {
    a: `int lookup(); int seen = lookup(); ${SEEN_IS_7}`,
    b: `static bool ready; static int table; static void fill() { if (ready) return; table = opaque(7); ready = true; }
      int lookup() { fill(); return table; } __attribute__((constructor)) static void start() { fill(); }`,
  }),
  sound("pthread_once", {
    a: `int lookup(); int seen = lookup(); ${SEEN_IS_7}`,
    b: `#include <pthread.h>\nstatic pthread_once_t once = PTHREAD_ONCE_INIT; static int table;
      static void fill() { table = opaque(7); } int lookup() { pthread_once(&once, fill); return table; }
      int mine = lookup();`,
  }),
  sound("an inline variable", {
    a: `inline int limit = opaque(7); int seen = limit; ${SEEN_IS_7}`,
    b: "inline int limit = opaque(7); int also = limit;",
  }),
  sound("a destructor that reads a later global", {
    a: `extern int limit; struct Last { int n = opaque(7); ~Last() { n = opaque(limit); } } last;
      bool ok() { return last.n == 7; }`,
    b: "int limit = opaque(7);",
  }),
  sound("a callback that is only registered", {
    a: `extern int limit; void enroll(int (*)()); static int get() { return limit; } static bool done = (enroll(get), true);`,
    b: `static int (*saved)(); void enroll(int (*f)()) { saved = f; } int limit = opaque(7);
      bool ok() { return saved() == 7; }`,
  }),
  sound("a read on the way to abort", {
    a: `[[noreturn]] void die(); int seen = opaque(7) == 7 ? 7 : (die(), 0); ${SEEN_IS_7}`,
    b: `extern "C" [[noreturn]] void abort(); static int code = opaque(1); [[noreturn]] void die() { opaque(code); abort(); }`,
  }),
  sound(
    "a read on a branch that is not taken",
    { a: `extern int limit; int seen = opaque(0) ? limit : 7; ${SEEN_IS_7}`, b: "int limit = opaque(1);" },
    { check: true },
  ),
  sound(
    "a read that expects the zero",
    { a: `extern int *sink; int seen = sink ? *sink : 7; ${SEEN_IS_7}`, b: "int *sink = new int(opaque(1));" },
    { check: true, asan: true, strictAsan: true },
  ),
];
