// The libraries on which --strip-names is tested, and the search for what it should have left out.
import { readFile } from "node:fs/promises";
import { flagged } from "../support/macho/assembly.js";
import { SODIUM_FUNCTIONS, sodiumLibrary } from "../support/real/libsodium.js";
import {
  asyncStorageXcframework,
  frameworkBinary,
  geolocationXcframework,
  weChatLibrary,
} from "../support/real/objc-and-swift.js";
import { skiaLibraries } from "../support/real/skia.js";
import type { ScratchDir } from "../support/scratch.js";
import { c, cxx, objc } from "../support/source.js";
import { symbols } from "../support/symbols.js";

/** Every name that should go has "secret" in it, and no string of the program does. `api` returns 1234567. */
export function secretLibrary(dir: ScratchDir): Promise<string> {
  const inline =
    "inline __attribute__((noinline)) int secret_inline() { static int secret_calls; return ++secret_calls; }";
  return dir.library("libsdk.a", {
    "secret_api.o": cxx(
      `${inline}
      extern "C" { int secret_data(), secret_assembly(); extern char secret_limit[]; }
      int secret_thrower(int);
      // lld slides a pointer to an absolute symbol, which leaves only its low bits as they were.
      char *volatile secret_pointer = secret_limit;
      extern "C" int api() {
        try { secret_thrower(1000000); } catch (int secret_caught) {
          return secret_caught + 100000 * secret_inline() + secret_data() + secret_assembly() + (char)(long)secret_pointer;
        }
        return 0;
      }`,
      ["-g"],
    ),
    "secret_thrower.o": cxx(`${inline}
      namespace secret_space { struct Guard { ~Guard() { secret_inline(); } }; }
      int secret_thrower(int n) { secret_space::Guard guard; throw n; }
      int secret_unused(int n) { return 3 * secret_thrower(n); }`),
    "secret_data.o": c(
      `int secret_common; __thread int secret_thread = 30000; static __thread int secret_zero;
      static volatile int secret_static = 4000;
      int secret_data(void) { return secret_common + secret_thread + secret_zero++ + secret_static; }`,
      ["-fcommon", "-g", "-frecord-command-line", "-Dsecret_macro"],
    ),
    "secret_assembly.o": flagged(`
      .globl _secret_limit
      _secret_limit = 7
      secret_constant = 9
      function _secret_assembly
        result 500
        goto l_secret_label
      l_secret_label:
        increase 60
        ret
      .globl _secret_alias
      _secret_alias = _secret_assembly`),
  });
}

const HEADER = `#import <objc/NSObject.h>
  #include <stdio.h>
  @interface Animal : NSObject
  - (int)legs;
  @end
  @interface Animal (Sound)
  - (const char *)sound;
  @end
  @interface Animal (Diet)
  + (const char *)diet;
  @end`;

/** Its members repeat each other's selectors, class references and strings. `api` prints "4 hiss flies 4 hiss". */
export function animalLibrary(dir: ScratchDir): Promise<string> {
  const describing = (name: string) =>
    `void ${name}(void) { Animal *animal = [Animal new]; printf("%d %s", [animal legs], [animal sound]); }`;
  return dir.library("libzoo.a", {
    "animal.o": objc(`${HEADER}
      @implementation Animal { int legs; }
      - (instancetype)init { self = [super init]; legs = 4; return self; }
      - (int)legs { return legs; }
      @end
      ${describing("describe")}`),
    "categories.o": objc(`${HEADER}
      @implementation Animal (Sound)
      - (const char *)sound { return "hiss"; }
      @end
      @implementation Animal (Diet)
      + (const char *)diet { return "flies"; }
      @end`),
    "api.o": objc(`${HEADER}
      ${describing("describe_again")}
      void describe(void);
      void api(void) { describe(); printf(" %s ", [Animal diet]); describe_again(); }`),
  });
}

const BOTH = ["arm64", "x86_64"];

export const SODIUM = {
  name: "libsodium",
  find: async () => [await sodiumLibrary()],
  options: { keep: [`^(${SODIUM_FUNCTIONS.join("|")})$`] },
  architectures: BOTH,
};

export const SKIA = {
  name: "Skia",
  find: () => skiaLibraries(),
  options: { keep: ["^__Z.*(Sk[A-Z0-9]|skottie|sksg|skia|sk_)"] },
  architectures: BOTH,
};

/** Objective-C, and in the last also Swift and Kotlin. */
export const VENDORS = [
  {
    name: "WeChat's SDK",
    find: async () => [await weChatLibrary()],
    options: { keep: ["CLASS_\\$_WXApi$"] },
    architectures: BOTH,
  },
  {
    name: "TSLocationManager",
    find: async () => [frameworkBinary(await geolocationXcframework())],
    options: { keep: ["CLASS_\\$_TSLocationManager$"] },
    architectures: ["arm64"],
  },
  {
    name: "SharedAsyncStorage",
    find: async () => [frameworkBinary(await asyncStorageXcframework())],
    options: { keepNamespaces: ["SharedAsyncStorage"] },
    architectures: ["arm64"],
  },
];

/** What `strings` would find. */
async function textsIn(file: string): Promise<Set<string>> {
  return new Set((await readFile(file, "latin1")).match(/[ -~]{4,}/g));
}

/**
 * The local names of `plain` that are among the strings of `stripped`, which is the same merge with --strip-names. A
 * name that `plain` holds a second time, outside its string table, is the program's own string, and does not count.
 */
export async function namesLeft(plain: string, stripped: string): Promise<string[]> {
  const texts = await textsIn(stripped);
  const bytes = await readFile(plain);
  const locals = (await symbols(plain)).filter(({ type, name }) => /[a-z]/.test(type) && !/^ltmp\d+$/.test(name));
  const occursOnce = (name: string) => bytes.indexOf(`${name}\0`) === bytes.lastIndexOf(`${name}\0`);
  return locals.map(({ name }) => name).filter((name) => texts.has(name) && occursOnce(name));
}
