import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { asyncStorageXcframework, frameworkBinary } from "../support/real/objc-and-swift.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";

const MODULE = "SharedAsyncStorage";

test("a real Swift library keeps every public symbol of its module, and nothing of its Kotlin or SQLite", async () => {
  const dir = await scratchDir();
  const binary = frameworkBinary(await asyncStorageXcframework());
  const { output, report } = await merged(dir, [binary], { keepNamespaces: [MODULE] });
  const kept = new Set(await definedGlobals(output));
  expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);

  // The Swift compiler wrote one of the members, and gave default visibility to just what is public.
  await runTool("llvm-ar", ["x", binary, `${MODULE}.o`], { cwd: dir.root });
  const listing = await runTool("llvm-nm", ["-m", "--defined-only", dir.path(`${MODULE}.o`)]);
  const exported = [...listing.matchAll(/\) external (?:\[.*\] )?(\S+)$/gm)].map(([, name]) => name);
  expect(exported).toHaveLength(641);
  expect(exported.filter((name) => !kept.has(name))).toEqual([]);
  // Those are extensions of Objective-C types, in whose names the module borrows a word.
  expect(exported.filter((name) => !name.includes(MODULE))).toHaveLength(10);

  // Its account of the module's ABI names each declaration.
  const abi = await readFile(join(dirname(binary), `Modules/${MODULE}.swiftmodule/arm64-apple-ios.abi.json`), "utf8");
  const defined = new Set(await definedGlobals(binary));
  const declared = [...abi.matchAll(/"mangledName": "(.*)"/g)].map(([, name]) => `_${name}`);
  expect(declared.filter((name) => kept.has(name))).toHaveLength(197);
  expect(declared.filter((name) => defined.has(name) && !kept.has(name))).toEqual([]);

  const isOwn = (name: string) => exported.includes(name) || name.startsWith(`_$s${MODULE.length}${MODULE}`);
  expect([...kept].filter((name) => name.includes("$s") && !isOwn(name))).toEqual([]);
  expect([...kept].filter((name) => /sqlite|kfun|OBJC_CLASS/.test(name) && !isOwn(name))).toEqual([]);
});

test("a module keeps its Objective-C classes, whether or not their names show it", async () => {
  const dir = await scratchDir();
  const defining = (...names: string[]) => names.map((name, i) => `int v${i} __asm__("${name}") = 1;`).join("\n");
  const own = [
    "_$s3Sdk6ClientCN",
    "_OBJC_CLASS_$_SDKClient",
    "_OBJC_CLASS_$__TtC3Sdk7Session",
    "_OBJC_METACLASS_$_SDKClient",
    "_OBJC_METACLASS_$__TtC3Sdk7Session",
  ];
  const library = await dir.library("libsdk.a", {
    "sdk.o": defining(...own),
    "dep.o": defining("_$s3Dep5CacheCN", "_OBJC_CLASS_$_DEPCache", "_OBJC_CLASS_$__TtC3Dep3Sdk"),
    "objc.o": defining("_OBJC_CLASS_$_Reachability"),
  });
  const { output } = await merged(dir, [library], { keepNamespaces: ["Sdk"], allLoad: true });
  expect(await definedGlobals(output)).toEqual(own);
});
