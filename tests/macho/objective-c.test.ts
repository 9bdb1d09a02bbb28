import { describe, expect, test } from "vitest";
import { relocations, symbolDescriptions } from "../support/macho/listings.js";
import { merged } from "../support/macho/merged.js";
import { KEEP_API, printed, printedAsOriginals } from "../support/macho/printed.js";
import { sectionSizes } from "../support/macho/sections.js";
import { MACOS_ARM64, MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";

const HEADER = `
  #import <objc/NSObject.h>
  #include <stdio.h>
  @interface Animal : NSObject
  - (int)legs;
  @end
  @interface Spider : Animal
  @end
  @interface Animal (Sound)
  - (const char *)sound;
  @end
  void api(void);`;

const ANIMAL = objc(`${HEADER}
  @implementation Animal { int legs; }
  - (instancetype)init { self = [super init]; legs = 4; return self; }
  - (int)legs { return legs; }
  @end`);

const CALL_API = "void api(void); int main(void) { api(); }";

describe.each(MACOS_TARGETS)("Objective-C for $arch", (target) => {
  test("a class, its subclass and a category in three members run with every class hidden", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libzoo.a", {
      "animal.o": ANIMAL,
      "sound.o": objc(`${HEADER}
        @implementation Animal (Sound)
        - (const char *)sound { return "hiss"; }
        @end`),
      "spider.o": objc(`${HEADER}
        @implementation Spider { int factor; }
        - (int)legs { factor = 2; return factor * [super legs]; }
        @end
        void api(void) { Animal *spider = [Spider new]; printf("%d %s", [spider legs], [spider sound]); }`),
    });
    expect(await printedAsOriginals(dir, [library], CALL_API)).toBe("8 hiss");
    expect(await definedGlobals(dir.path("libmerged.a"))).toEqual(["_api"]);
  });

  test("an app can subclass a kept class", async () => {
    const dir = await scratchDir(target);
    const main = objc(`${HEADER}
      @implementation Spider
      - (int)legs { return 2 * [super legs]; }
      @end
      int main(void) { printf("%d", [[Spider new] legs]); }`);
    const library = await dir.library("libzoo.a", ANIMAL);
    expect(await printedAsOriginals(dir, [library], main, { keep: ["^OBJC_(META)?CLASS_\\$_Animal$"] })).toBe("8");
  });

  test("+load methods run in the listed order", async () => {
    const dir = await scratchDir(target);
    const loads = (name) =>
      objc(`${HEADER}
        @interface ${name} : NSObject
        @end
        @implementation ${name}
        + (void)load { printf("${name} "); }
        @end`);
    const library = await dir.library("libload.a", {
      "a.o": loads("A"),
      "api.o": `#include <stdio.h>\nvoid api(void) { printf("api"); }`,
      "b.o": loads("B"),
      "c.o": loads("C"),
    });
    const orderFile = await dir.write("load.order", "libload.a@c.o\n");
    const { output } = await merged(dir, [library], { ...KEEP_API, orderFile });
    expect(await printed(dir, [output], CALL_API)).toBe("C A B api");
  });

  test("of two categories with one method, the later member's wins", async () => {
    const dir = await scratchDir(target);
    const category = (name) =>
      objc(`${HEADER}
        @implementation Animal (${name})
        - (const char *)sound { return "${name}"; }
        @end`);
    const library = await dir.library("libzoo.a", {
      "animal.o": ANIMAL,
      "api.o": objc(`${HEADER} void api(void) { printf("%s", [[Animal new] sound]); }`),
      "x.o": category("Early"),
      "y.o": category("Late"),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    // lld warns of the repeated method, as it does for the originals.
    const program = await dir.link([output], CALL_API, { flags: ["-w"] });
    expect(await program.run()).toBe("Late");
  });

  test("a protocol that two members use is one protocol, listed once", async () => {
    const dir = await scratchDir(target);
    const member = (name) =>
      objc(`@protocol Walks
        - (void)walk;
        @end
        void *api_${name}(void) { return @protocol(Walks); }`);
    const library = await dir.library("libwalks.a", { "a.o": member("a"), "b.o": member("b") });
    const main = `#include <stdio.h>
      const char **api_a(void), **api_b(void);
      int main(void) { printf("%s %d", api_a()[1], api_a() == api_b()); }`;
    expect(await printedAsOriginals(dir, [library], main)).toBe("Walks 1");
    expect(await sectionSizes(dir.path("libmerged.a"))).toMatchObject({
      "__DATA,__objc_protolist": 8,
      "__DATA,__objc_protorefs": 8,
    });
  });

  test("a hidden class and the app's class of the same name link, and each side reaches its own", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libzoo.a", {
      "animal.o": ANIMAL,
      "api.o": objc(`${HEADER} void api(void) { printf("%d ", [[Animal new] legs]); }`),
    });
    const { output } = await merged(dir, [library], KEEP_API);
    const main = objc(`${HEADER}
      @implementation Animal
      - (int)legs { return 2; }
      @end
      int main(void) { api(); printf("%d", [[Animal new] legs]); }`);
    expect(await printed(dir, [output], main)).toBe("4 2");
    // lld would not mind the same name, but ld64 merges class references whose targets have equal names.
    const references = (await relocations(output)).filter(({ section }) => section === "__objc_classrefs");
    expect(references).toMatchObject([{ target: expect.stringMatching(/^_OBJC_CLASS_\$_Animal\.\d+$/) }]);
  });
});

test("selector stubs are left for the app's linker to make", async () => {
  const dir = await scratchDir(MACOS_ARM64);
  const library = await dir.library("libzoo.a", {
    "animal.o": ANIMAL,
    "api.o": objc(`${HEADER}
      int send_legs(id) __asm__("_objc_msgSend$legs");
      void api(void) { printf("%d", send_legs([Animal new])); }`),
  });
  expect(await printedAsOriginals(dir, [library], CALL_API)).toBe("4");
  expect((await symbolDescriptions(dir.path("libmerged.a")))["_objc_msgSend$legs"]).toBe("(undefined) external");
});
