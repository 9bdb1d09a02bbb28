// A C++ dependency in two versions, an SDK on one and an app on the other. Every kind of definition gives its version.
import { cxx } from "../support/source.js";

const header = (version: number) => `
  namespace dep {
    int plain();
    inline int inlined() { return ${version}; }
    template <class T> T twice(T x) { return x * 2 + ${version}; }
    inline int &counter() { static int n = ${version} * 100; return n; }
    inline int &guarded() { static int n = plain() * 1000; return n; }
    template <class T> struct Box { static int size; };
    template <class T> int Box<T>::size = plain() * 10;
    extern thread_local int level;
    inline thread_local int lazy = plain() * 20;
    struct Shape { virtual int sides() const { return ${version} + 2; } virtual ~Shape() {} };
    struct Error { int code; };
    [[noreturn]] void fail();
  }
  extern "C" int dep_c(void);`;

const USE = `
  extern "C" int printf(const char *, ...);
  static int caught() { try { dep::fail(); } catch (const dep::Error &error) { return error.code; } }
  static void use() {
    dep::Shape shape, *volatile pointer = &shape;
    printf("%d %d %d %d %d %d %d %d %d %d %d;", dep::plain(), dep::inlined(), dep::twice(10), ++dep::counter(),
      ++dep::guarded(), ++dep::Box<int>::size, ++dep::level, ++dep::lazy, pointer->sides(), caught(), dep_c());
  }`;

export const dependency = (version: number, flags: readonly string[] = []) => ({
  "dep.o": cxx(
    `${header(version)} int dep::plain() { return ${version}; } thread_local int dep::level = ${version} * 7;
    void dep::fail() { throw Error{${version} * 3}; }`,
    flags,
  ),
  "dep-c.o": cxx(`${header(version)} int dep_c(void) { return -dep::inlined(); }`, flags),
});

export const sdk = (flags: readonly string[] = []) =>
  cxx(`${header(1)} ${USE} extern "C" void sdk_use() { use(); }`, flags);

export const app = (flags: readonly string[] = []) =>
  cxx(`${header(2)} ${USE} extern "C" void sdk_use(); int main() { sdk_use(); use(); sdk_use(); }`, flags);

export const EACH_ITS_OWN =
  "1 1 21 101 1001 11 8 21 3 3 -1;2 2 22 201 2001 21 15 41 4 6 -2;1 1 21 102 1002 12 9 22 3 3 -1;";
