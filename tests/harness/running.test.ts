import { describe, expect, test } from "vitest";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";

describe.each(MACOS_TARGETS)("a program for $triple", (target) => {
  test("calls a library, with arguments, pointers in data and an exit status", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libname.a", `const char *names[] = { "zero", "one" };`);
    const program = await dir.link(
      [library],
      `#include <stdio.h>
      extern const char *names[];
      int (*say)(const char *) = puts;
      int main(int argc, char **argv) { say(names[1]); fputs(argv[1], stderr); return argc; }`,
    );
    expect(await program.attempt("first")).toEqual({ status: 2, stdout: "one\n", stderr: "first" });
  });

  test("passes variadic arguments", async () => {
    const dir = await scratchDir(target);
    const program = await dir.link(
      [],
      `#include <stdarg.h>
      #include <stdio.h>
      void say(const char *format, ...) { va_list list; va_start(list, format); vprintf(format, list); va_end(list); }
      int main(void) {
        char text[32];
        int number;
        snprintf(text, sizeof text, "%d %.1f %s", -7, 2.5, "x");
        sscanf(text, "%d", &number);
        say("%s %d|", text, number);
        printf("%d %d %d %d %d %d %d %d %ld %g", 1, 2, 3, 4, 5, 6, 7, 8, 1L << 40, 0.25);
      }`,
    );
    expect(await program.run()).toBe("-7 2.5 x -7|1 2 3 4 5 6 7 8 1099511627776 0.25");
  });

  test.each([[[]], [["-init_offsets"]]])("runs initializers, main and terminators, linked with %j", async (flags) => {
    const dir = await scratchDir(target);
    const main = `#include <stdio.h>
      #include <stdlib.h>
      __attribute__((constructor)) static void one(void) { printf("one "); }
      __attribute__((constructor)) static void two(void) { printf("two "); }
      __attribute__((destructor)) static void last(void) { printf("last"); }
      static void leaving(void) { printf("atexit "); }
      int main(void) { atexit(leaving); printf("main "); }`;
    expect(await (await dir.link([], main, { flags })).run()).toBe("one two main atexit last");
  });

  test("runs terminators from __mod_term_func", async () => {
    const dir = await scratchDir(target);
    const main = `#include <stdio.h>
      static void last(void) { printf("last"); }
      __attribute__((used, section("__DATA,__mod_term_func,mod_term_funcs"))) static void (*pointer)(void) = last;
      int main(void) { printf("main "); }`;
    expect(await (await dir.link([], main)).run()).toBe("main last");
  });

  test("gives each thread its own thread-local variables, and keeps registers while it does", async () => {
    const dir = await scratchDir(target);
    const main = `#include <pthread.h>
      #include <stdio.h>
      _Thread_local int counter = 5, zeroed;
      __attribute__((noinline)) double mix(int a, int b, int c, double d) { return ++counter + zeroed++ + a * b - c + d; }
      void *work(void *unused) { printf("%g ", mix(2, 3, 4, 0.5)); return unused; }
      int main(void) { pthread_t t; work(0); pthread_create(&t, 0, work, 0); pthread_join(t, 0); work(0); }`;
    expect(await (await dir.link([], c(main, ["-O2"]))).run()).toBe("8.5 8.5 10.5 ");
  });

  test("calls assembly and weak definitions", async () => {
    const dir = await scratchDir(target);
    const body = target.arch === "arm64" ? "mov w0, #40" : "movl $40, %eax";
    const library = await dir.library("libparts.a", {
      "forty.o": asm(`.globl _forty\n.p2align 2\n_forty:\n${body}\nret`),
      "two.o": "__attribute__((weak)) int two(void) { return 2; }",
    });
    const program = await dir.link([library], "int forty(void), two(void); int main(void) { return forty() + two(); }");
    expect((await program.attempt()).status).toBe(42);
  });

  test("uses the C++ library", async () => {
    const dir = await scratchDir(target);
    const main = `#include <iostream>
      #include <map>
      #include <mutex>
      #include <sstream>
      #include <thread>
      struct Noisy { std::string name; virtual ~Noisy() { std::cout << " ~" << name; } };
      struct Derived : Noisy {};
      int main() {
        std::map<std::string, int> counts{{std::string(30, 'b'), 2}, {"a", 1}};
        std::ostringstream text;
        for (auto [name, count] : counts) text << std::string(name).size() << "=" << count * 1.5 << ",";
        static Derived derived;
        Noisy *base = &derived;
        base->name = "static";
        std::cout << text.str() << (dynamic_cast<Derived *>(base) == &derived);
        std::mutex mutex;
        std::thread([&] { std::lock_guard lock(mutex); thread_local Noisy mine; mine.name = "thread"; }).join();
      }`;
    expect(await (await dir.link([], cxx(main, ["-O2"]))).run()).toBe("1=1.5,30=3,1 ~thread ~static");
  });

  test("does not link while a symbol is undefined", async () => {
    const dir = await scratchDir(target);
    await expect(dir.link([], "int absent(void); int main(void) { return absent(); }")).rejects.toThrow("absent");
  });
});
