// A library with hidden copies of standard type info, and an app that trades exceptions with it and with the runtime.
import type { ScratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";

/** On arm64 -fno-rtti alone hides the copies. The other flags hide them on x86_64 too. */
export const HIDDEN_COPIES = ["-fno-rtti", "-fvisibility=hidden", "-D_LIBCPP_DISABLE_VISIBILITY_ANNOTATIONS"];

/** Two types are declared by hand, since their headers take seconds to compile. The runtime's `__cxa_bad_cast` throws. */
export const withExceptions = (text: string, flags: readonly string[] = []) =>
  cxx(
    `#include <stdexcept>
    namespace std {
      inline namespace __1 {
        struct bad_weak_ptr : exception { ~bad_weak_ptr() noexcept override; const char *what() const noexcept override; };
      }
      struct bad_optional_access : exception {
        ~bad_optional_access() noexcept override;
        const char *what() const noexcept override;
      };
    }
    extern "C" { void __cxa_bad_cast(); int printf(const char *, ...); }
    template <class Type> static int caught(void (*thrower)()) {
      try { thrower(); } catch (const Type &) { return 1; } catch (...) {}
      return 0;
    }
    ${text}`,
    flags,
  );

export function copyingLibrary(dir: ScratchDir, flags = HIDDEN_COPIES): Promise<string> {
  return dir.library("libcopies.a", {
    "throws.o": withExceptions(
      `extern "C" void api_throw() { throw std::length_error("library"); }
      extern "C" void api_throw_other() { throw std::bad_weak_ptr(); }`,
      flags,
    ),
    "catches.o": withExceptions(`extern "C" int api_catch() { return caught<std::exception>(__cxa_bad_cast); }`, flags),
  });
}

/**
 * Prints 1 or 0 for whether the app catches what the library throws (as its base, as itself, and a type of libc++'s),
 * whether the app catches what the runtime throws, and whether the library does.
 */
export const catchingApp = (flags: readonly string[] = []) =>
  withExceptions(
    `extern "C" { void api_throw(), api_throw_other(); int api_catch(); }
    int main() {
      printf("%d%d%d %d %d", caught<std::exception>(api_throw), caught<std::length_error>(api_throw),
        caught<std::bad_weak_ptr>(api_throw_other), caught<std::exception>(__cxa_bad_cast), api_catch());
    }`,
    flags,
  );
