import { checkOrder, inspect } from "arweld";
import { expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx, objc } from "../support/source.js";

const HEADER = `#import <objc/NSObject.h>
  int printf(const char *, ...);
  @interface Base : NSObject @end
  @interface Middle : Base @end
  @interface Derived : Middle @end
  @interface Other : NSObject @end
  @interface Derived (Extras) @end
`;
const LOAD = '+ (void)load { printf("%s\\n", __func__); }';
const implementing = (name: string, body = LOAD) => objc(`${HEADER} @implementation ${name} ${body} @end`);
const listed = async (input: string) =>
  (await inspect({ inputs: [input], initializers: true })).slices[0].initializers!;

test.each(MACOS_TARGETS)("on $triple +load is listed as it runs, before a merge and after it", async (target) => {
  const dir = await scratchDir(target);
  const library = await dir.library("lib.a", {
    "z-base.o": implementing("Base"),
    "y-middle.o": implementing("Middle", "- (void)load {}"),
    "d-other.o": implementing("Other"),
    "c-derived.o": implementing("Derived"),
    "b-category.o": implementing("Derived (Extras)"),
    "a-plain.o": 'int puts(const char *); __attribute__((constructor)) static void plain(void) { puts("_plain"); }',
  });
  const { output } = await merged(dir, [library], { keep: ["Other$"] });
  const ran = await (await dir.link([output], "int main(void) {}", { flags: ["-ObjC"] })).run();
  expect(ran).toBe("+[Base load]\n+[Derived load]\n+[Other load]\n+[Derived(Extras) load]\n_plain\n");
  for (const input of [library, output])
    expect((await listed(input)).map(({ name }) => `${name}\n`).join("")).toBe(ran);
  expect((await listed(library))[0]).toMatchObject({ number: 1, member: "lib.a@z-base.o" });
});

test("order check gives an initializer the number that inspect does", async () => {
  const dir = await scratchDir();
  const library = await dir.library("lib.a", {
    "a.o": cxx("extern int base; int derived = base + 1;"),
    "b.o": cxx("int opaque(); int base = opaque();"),
    "c.o": implementing("Other"),
  });
  const [{ user, provider }] = (await checkOrder({ inputs: [library] })).slices[0].findings;
  expect((await listed(library)).slice(1)).toEqual([user, provider]);
});
