import fc from "fast-check";
import { cxx } from "../support/source.js";

/** Each is a function body's core. `$` is a number that units share, so that their weak definitions meet. */
const FEATURES = {
  staticCounter: "static long calls = $; return ++calls;",
  zeroes: "static long table[300]; return table[x & 255] += x + 1;",
  literal: 'static const char *volatile text = "shared text $"; return text[x & 7] + text[12];',
  constant: "volatile double scale = 1.25; return (long)(scale * (x & 63) + $.5);",
  inlineStatic: "return ++shared<$>();",
  threadLocal: "return local<$> += x & 3;",
  jumpTable:
    "switch (x & 7) { case 0: return shared<0>(); case 1: return x * 3; case 2: return x ^ $; case 3: return -x; case 4: return x >> 1; default: return ++shared<1>(); }",
  virtualCall: "Shape<$> shape; Base *volatile base = &shape; return base->area(x);",
  exception: "try { raise<$>(x); } catch (const Base &thrown) { return thrown.area(x); } return 0;",
  pointerTable: "static long (*const table[])(long) = {twice<$>, twice<$ + 1>}; return table[x & 1](x);",
  aligned: "alignas(64) static char block[3] = {$}; char *volatile at = block; return (long)at % 64 + at[0];",
};

const PRELUDE = `
  extern "C" int puts(const char *);
  template <int N> long &shared() { static long value = N; return value; }
  template <int N> thread_local long local = N;
  template <int N> __attribute__((noinline)) long twice(long x) { return 2 * (x & 1023) + N; }
  struct Base { virtual long area(long) const = 0; };
  template <int N> struct Shape : Base { long area(long x) const override { return (x & 15) * N; } };
  template <int N> __attribute__((noinline)) void raise(long x) { if (x & 1) throw Shape<N>(); }`;

const step = fc.record({
  feature: fc.constantFrom(...Object.keys(FEATURES)),
  number: fc.nat(2),
  hasUnusedTwin: fc.boolean(),
});
const unit = fc.record({
  steps: fc.array(step, { minLength: 2, maxLength: 7 }),
  flags: fc.subarray(["-O2", "-g", "-ffunction-sections", "-fdata-sections", "-fvisibility=hidden"]),
  initializer: fc.boolean(),
});

/** The members of a library whose one entry point, `unit0`, runs through them all. */
export const generatedLibrary = fc.array(unit, { minLength: 2, maxLength: 4 }).map((units) =>
  units.map(({ steps, flags, initializer }, i) => {
    const functions = steps.map(({ feature, number, hasUnusedTwin }, j) => {
      const body = (n: number) => `(long x) { ${FEATURES[feature].replaceAll("$", n)} }`;
      // Nothing calls the twin, but its copy of a weak definition may be the one that another unit needs.
      return `${hasUnusedTwin ? `long unused${i}_${j}${body((number + 1) % 3)}` : ""} static long step${j}${body(number)}`;
    });
    const text = `${PRELUDE}
      ${functions.join("\n")}
      extern "C" long unit${i + 1}(long);
      extern "C" long unit${i}(long x) {
        ${steps.map((_, j) => `x = (x * 31 + step${j}(x)) & 0xffffff;`).join(" ")}
        return ${i + 1 < units.length ? `unit${i + 1}(x)` : "x"};
      }
      ${initializer ? `static int started = (shared<0>() = shared<0>() * 5 + ${i}, puts("unit ${i}"));` : ""}`;
    return [`unit${i}.o`, cxx(text, flags)] as const;
  }),
);

export const DRIVER = cxx(`
  extern "C" int printf(const char *, ...);
  extern "C" long unit0(long);
  int main() { for (long x = 0; x < 24; x++) printf("%ld\\n", unit0(x)); }`);
