import { describe, expect, test } from "vitest";
import { MACOS_TARGETS } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { objc } from "../support/source.js";

const INTERFACES = `
  #import <objc/NSObject.h>
  #import <objc/runtime.h>
  #include <stdio.h>
  @interface Shape : NSObject
  - (double)scale:(double)factor plus:(int)extra;
  @end
  @interface Square : Shape
  @end
  @interface Shape (Naming)
  - (const char *)name;
  @end`;

const MEMBERS = {
  "square.o": objc(`${INTERFACES}
    @implementation Square { int side; }
    + (void)load { printf("Square "); }
    - (instancetype)init { self = [super init]; side = 3; return self; }
    - (double)scale:(double)factor plus:(int)extra { return side * [super scale:factor plus:extra]; }
    @end`),
  "shape.o": objc(`${INTERFACES}
    @implementation Shape { int unit; }
    + (void)load { printf("Shape "); }
    - (instancetype)init { self = [super init]; unit = 10; return self; }
    - (double)scale:(double)factor plus:(int)extra { return unit * factor + extra; }
    @end`),
  "naming.o": objc(`${INTERFACES}
    @implementation Shape (Naming)
    + (void)load { printf("Naming "); }
    - (const char *)name { return class_getName([self class]); }
    @end`),
};

const MAIN = objc(`${INTERFACES}
  __attribute__((constructor)) static void early(void) { printf("constructor "); }
  int main(void) {
    Shape *shape = [[Square alloc] init];
    printf("%g ", [shape scale:0.5 plus:2]);
    printf("%s", [shape respondsToSelector:@selector(name)] ? [shape name] : "nameless");
  }`);

describe.each(MACOS_TARGETS)("Objective-C for $triple", (target) => {
  test("classes, super calls and +load run, and a category only when its member is loaded", async () => {
    const dir = await scratchDir(target);
    const library = await dir.library("libshapes.a", MEMBERS);
    const runWith = async (...flags) => (await dir.link([library], MAIN, { flags })).run();
    expect(await runWith()).toBe("Shape Square constructor 21 nameless");
    expect(await runWith("-ObjC", "-dead_strip")).toBe("Shape Square Naming constructor 21 Square");
  });
});
