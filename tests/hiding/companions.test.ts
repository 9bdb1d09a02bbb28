import { expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";

const HEADER = `#import <objc/NSObject.h>
  __attribute__((objc_exception)) @interface Sdk : NSObject { @public int level; } + (int)answer; @end
  @interface SdkDetail : NSObject { @public int depth; } @end`;
const LIBRARY = objc(`${HEADER}
  @implementation Sdk + (int)answer { return 40; } @end
  @implementation SdkDetail @end`);
const PARTS = ["_OBJC_CLASS_$_Sdk", "_OBJC_EHTYPE_$_Sdk", "_OBJC_IVAR_$_Sdk.level", "_OBJC_METACLASS_$_Sdk"];

test.each([
  ["keeping a class", { keep: ["^_OBJC_CLASS_\\$_Sdk$"] }],
  ["hiding the other class", { remove: ["OBJC_CLASS_\\$_SdkDetail"] }],
])("%s leaves the class with its metaclass, ivar offsets and exception type", async (_, options) => {
  const dir = await scratchDir();
  const { output } = await merged(dir, [await dir.library("libsdk.a", LIBRARY)], options);
  expect(await definedGlobals(output)).toEqual(PARTS);
  const main = objc(`${HEADER}
    @interface Mine : Sdk @end
    @implementation Mine @end
    int printf(const char *, ...);
    void *objc_ehtype_vtable[4];
    int main(void) { Mine *mine = [Mine new]; mine->level = 2; printf("%d", [Mine answer] + mine->level); }`);
  expect(await (await dir.link([output], main)).run()).toBe("42");
});

test("a rule for ivars says nothing of their classes", async () => {
  const dir = await scratchDir();
  const { output } = await merged(dir, [await dir.library("libsdk.a", LIBRARY)], { remove: ["OBJC_IVAR", "Detail"] });
  expect(await definedGlobals(output)).toEqual(PARTS.filter((name) => !name.includes("IVAR")));
});
