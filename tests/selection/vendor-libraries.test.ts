// Real Objective-C and Swift libraries: an app gets from the merged library what -ObjC gives it from the originals.
import { describe, expect, test } from "vitest";
import { merged } from "../support/macho/merged.js";
import { sectionSizes } from "../support/macho/sections.js";
import { appleTarget } from "../support/macho/target.js";
import {
  asyncStorageXcframework,
  backgroundFetchXcframework,
  frameworkBinary,
  geolocationXcframework,
  weChatLibrary,
} from "../support/real/objc-and-swift.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { definedGlobals, symbols } from "../support/symbols.js";
import { reasonOf } from "./reports.js";

const IOS = appleTarget("arm64-apple-ios15");
const LISTS = /__objc_(?:nl)?(?:cl(?:as)?s|cat)list|__swift5_(?:proto|protos|types)$/;
/** Classes, the methods of categories, and Swift's conformance and type descriptors. */
const METADATA = /^_OBJC_CLASS_\$_|^[-+]\[\w+\(|^_\$s.*M[cn]$/;

/** Apple's frameworks are not here, so their names stay undefined, and the linker misses the ones that are asked for. */
async function whatAnAppGets(dir: ScratchDir, libraries: readonly string[]) {
  const flags = ["-ObjC", "-undefined", "dynamic_lookup", "-ignore_auto_link", "-w"];
  const { path } = await dir.link(libraries, "int main(void) {}", { flags });
  const lists = Object.entries(await sectionSizes(path)).filter(([name]) => LISTS.test(name));
  // A hidden class's symbol has a number after it.
  const names = (await symbols(path, ["--defined-only"]))
    .map(({ name }) => name.replace(/\.\d+$/, ""))
    .filter((name) => METADATA.test(name));
  return { lists: Object.fromEntries(lists), names: names.sort() };
}

describe.each([
  { api: "WXApi", find: async () => [await weChatLibrary()], hidden: "AppCommunicate", unused: "WechatAuthSDK" },
  {
    api: "TSLocationManager",
    find: async () =>
      [await geolocationXcframework(), await backgroundFetchXcframework()].map((x) => frameworkBinary(x)),
    hidden: "NSString(TSTemplate)",
    unused: "TSCrashDetector",
  },
  {
    api: "TSBackgroundFetch",
    find: async () => [frameworkBinary(await backgroundFetchXcframework())],
    hidden: "TSBGTask",
  },
  {
    api: "SASEntry",
    find: async () => [frameworkBinary(await asyncStorageXcframework())],
    hidden: "SharedAsyncStorage.AsyncStreamDispatcherDelegate",
  },
])("the library of $api", ({ api, find, hidden, unused }) => {
  const options = { keep: [`CLASS_\\$_${api}$`], architectures: ["arm64"], fatalWarnings: true };

  test("gives an app the classes, categories and conformances that the originals do", async () => {
    const dir = await scratchDir(IOS);
    const inputs = await find();
    const { output, report } = await merged(dir, inputs, { ...options, objC: true });
    expect(await definedGlobals(output)).toContain(`_OBJC_CLASS_$_${api}`);
    const original = await whatAnAppGets(dir, inputs);
    expect(original.names).toContain(`_OBJC_CLASS_$_${api}`);
    expect(await whatAnAppGets(dir, [output])).toEqual(original);
    expect(reasonOf(report, "objc-names-visible")).toContain(hidden);
    expect(reasonOf(report, "lookup-targets-left-out")).toBeUndefined();
  });

  if (unused !== undefined) {
    test("without -ObjC, loses only the classes that a note names", async () => {
      const dir = await scratchDir(IOS);
      const inputs = await find();
      const { output, report } = await merged(dir, inputs, options);
      const [before, after] = [await whatAnAppGets(dir, inputs), await whatAnAppGets(dir, [output])];
      const lost = before.names.filter((name) => !after.names.includes(name));
      expect(lost).toContain(`_OBJC_CLASS_$_${unused}`);
      const said = reasonOf(report, "lookup-targets-left-out");
      for (const name of lost) expect(said).toContain(name.replace("_OBJC_CLASS_$_", ""));
    });
  }
});
