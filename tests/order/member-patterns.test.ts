import { basename, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { MemberFinder } from "../../src/patterns/member-patterns.js";
import { namedMembers } from "./named-members.js";

/** Matches as `path@name`, with `#n` after the first of a name. */
function find(libraries, pattern) {
  return new MemberFinder(namedMembers(libraries))
    .find(pattern)
    .map(({ libraryPath, name, occurrence }) => `${libraryPath}@${name}${occurrence > 1 ? `#${occurrence}` : ""}`);
}

describe("names and globs", () => {
  const libraries = { "liba.a": ["init_a.o", "util.o", "util.o"], "libb.a": ["init_b.o", "main.o"] };
  test.each([
    ["liba.a@init_a.o", ["liba.a@init_a.o"]],
    ["liba.a@util.o", ["liba.a@util.o", "liba.a@util.o#2"]],
    ["liba.a@util.o#1", ["liba.a@util.o"]],
    ["liba.a@util.o#2", ["liba.a@util.o#2"]],
    ["*@u*#2", ["liba.a@util.o#2"]],
    ["libb.a@*", ["libb.a@init_b.o", "libb.a@main.o"]],
    ["*@init_*.o", ["liba.a@init_a.o", "libb.a@init_b.o"]],
    ["lib?.a@main.o", ["libb.a@main.o"]],
    ["*@init_[!a].o", ["libb.a@init_b.o"]],
    ["libb.a@{main,init_b}.o", ["libb.a@init_b.o", "libb.a@main.o"]],
    ["*@{main,other}.{o,obj}", ["libb.a@main.o"]],
    ["libb.a@!(main).o", ["libb.a@init_b.o"]],
    ["{libb.a@main.o,liba.a@init_a.o}", ["liba.a@init_a.o", "libb.a@main.o"]],
    ["*init*", ["liba.a@init_a.o", "libb.a@init_b.o"]],
    ["libb*", ["libb.a@init_b.o", "libb.a@main.o"]],
  ])("%s", (pattern, expected) => expect(find(libraries, pattern)).toEqual(expected));

  test.each([
    ...["", "@", "liba.a@", "@util.o", "liba.a", "util.o", "liba.a@main.o", "liba.a@UTIL.o", "liba.a@util"],
    ...["liba.a@util.o#0", "liba.a@util.o#3", "liba.a@[", "liba.a@{", "liba.a@(", "liba.a@\\"],
    ...["!liba.a@util.o", "liba.a@!util*", "!*init*", "!out/liba.a@*"],
  ])("%j matches nothing", (pattern) => expect(find(libraries, pattern)).toEqual([]));

  test("a glob too long for picomatch matches nothing", () => {
    expect(find(libraries, `*@${"x".repeat(70_000)}*`)).toEqual([]);
    expect(find(libraries, `*@x${"\\".repeat(4)}`)).toEqual([]);
    expect(() => find(libraries, `*@${"*a".repeat(7)}`)).toThrow("more than 6 stars");
  });
});

describe("unusual names", () => {
  const names = ["icon@2x.o", "my file (1).o", "a[1].o", "a1.o", ".hidden.o", "../src/x.o", "!x.o", '"q".o', "é.o"];

  test.each(["libc++.a", "lib@1.a", "my lib [1].a", ".lib.a", "!lib.a"])("in %s match as written and by *", (path) => {
    const libraries = { [path]: names };
    const all = names.map((name) => `${path}@${name}`);
    for (const name of all) expect(find(libraries, name.normalize("NFD"))).toEqual([name]);
    for (const pattern of ["*", "*@*", "*.a@*.o", `${path}@*`]) expect(find(libraries, pattern)).toEqual(all);
  });

  test.each([
    ["*@a[1].o", "a[1].o"],
    ["*@a[0-9].o", "a1.o"],
    ["*@a\\[1\\]*", "a[1].o"],
    ["*@icon@*", "icon@2x.o"],
    ["*@my file (1)*", "my file (1).o"],
    ["*@*/x.o", "../src/x.o"],
    ["*@**/a1.o", "a1.o"],
    ['*@"q*', '"q".o'],
  ])("%s", (pattern, name) => expect(find({ "lib.a": names }, pattern)).toEqual([`lib.a@${name}`]));

  test("a real name that ends in #2 wins over the second of a name", () => {
    const finder = new MemberFinder(namedMembers({ "lib.a": ["x.o", "x.o", "x.o#2"] }));
    expect(finder.find("lib.a@x.o#2").map(({ ordinal }) => ordinal)).toEqual([2]);
  });
});

describe("a directory in LIB", () => {
  const libraries = { "out/debug/lib.a": ["x.o", "y.o"], "./out/release/lib.a": ["x.o"], "libz.a": ["z.o"] };
  const [debug, release] = ["out/debug/lib.a@x.o", "./out/release/lib.a@x.o"];
  test.each([
    ["lib.a@x.o", [debug, release]],
    ["debug/lib.a@x.o", [debug]],
    ["out\\release\\lib.a@x.o", [release]],
    ["release\\*.a@*", [release]],
    ["./out//debug/../release/lib.a@*", [release]],
    [`${resolve("out/debug/lib.a")}@x.o`, [debug]],
    [`../${basename(resolve())}/out/debug/lib.a@x.o`, [debug]],
    ["rel*/lib.a@x.o", [release]],
    ["out/debug/**/lib.a@x.o", [debug]],
    ["**/lib.a@x.o", [debug, release]],
    ["bug/lib.a@x.o", [debug, release]],
    ["/ci/job@2/libz.a@z.o", ["libz.a@z.o"]],
    ["C:\\build\\libz.a@*", ["libz.a@z.o"]],
    ["release/lib.a@y.o", []],
  ])("%s", (pattern, expected) => expect(find(libraries, pattern)).toEqual(expected));

  test("a path as given wins over a longer one that ends alike", () => {
    expect(find({ "x/a/lib.a": ["x.o"], "a/lib.a": ["x.o"] }, "a/lib.a@x.o")).toEqual(["a/lib.a@x.o"]);
  });
});

describe("a loose object", () => {
  const libraries = { "a/init.o": ["init.o"], "b/init.o": ["init.o"], "lib.a": ["init.o"] };
  const loose = ["a/init.o@init.o", "b/init.o@init.o"];
  test.each([
    ["init.o", loose],
    ["init.o@init.o", loose],
    ["in??.o", loose],
    ["moved/init.o", loose],
    ["b/init.o", [loose[1]]],
    ["b/*.o", [loose[1]]],
    ["*tests/*", []],
    ["lib.a@src/init.o", []],
  ])("%s", (pattern, expected) => expect(find(libraries, pattern)).toEqual(expected));
});

describe("the nearest name", () => {
  const finder = new MemberFinder(namedMembers({ "libcore.a": ["logger.o", "config.o"], "libz.a": ["crc.o"] }));
  test.each([
    ["libcore.a@loger.o", "libcore.a@logger.o"],
    ["core.a@config.o", "libcore.a@config.o"],
    ["config.o", "libcore.a@config.o"],
    ["libcore.a/config.o/libz.a@crc.obj", "libz.a@crc.o"],
  ])("to %s is %s", (pattern, nearest) => expect(finder.nearest(pattern)).toBe(nearest));

  test("does not exist without members", () => expect(new MemberFinder([]).nearest("a@b")).toBeUndefined());
});

test("thousands of globs and misses among 100,000 members each get the right answer", () => {
  const names = Array.from({ length: 100_000 }, (_, i) => `unit_${i}_impl.o`);
  const finder = new MemberFinder(namedMembers({ "libbig.a": names }));
  for (let i = 50_000; i < 52_000; i++) {
    expect(finder.find(`libbig.a@{unit,part}_${i}_*.{o,obj}`).map(({ ordinal }) => ordinal)).toEqual([i]);
    expect(finder.nearest(`libbig.a@unit_${i}_impl.obj`)).toBe(`libbig.a@${names[i]}`);
  }
});
