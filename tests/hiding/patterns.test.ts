import { afterAll, expect, test } from "vitest";
import { expectError, OUTPUT, succeeds } from "../cli/command-line.js";
import { MACOS_X86_64 } from "../support/macho/target.js";
import { scratchDir } from "../support/scratch.js";
import { archiveIndex, definedGlobals } from "../support/symbols.js";

const dir = await scratchDir(MACOS_X86_64, afterAll);
await dir.library(
  "liba.a",
  `int sdk_open, sdk_v2, SDK_MAX, zip_sdk_read, _sdk_private; __attribute__((visibility("hidden"))) int sdk_hidden;`,
);

test.each([
  ["-k ^_sdk_", "sdk_hidden sdk_open sdk_v2"],
  ["-k ^sdk_", "sdk_hidden sdk_open sdk_v2"],
  ["-k sdk_[op] -k read", "_sdk_private sdk_open zip_sdk_read"],
  ["-k (?i)\\Asdk_[[:alpha:]]+\\z", "SDK_MAX sdk_hidden sdk_open"],
  ["-r ^sdk_ -r ^zip_", "SDK_MAX _sdk_private"],
  ["-k ^sdk_ --localize-hidden", "sdk_open sdk_v2"],
  ["--localize-hidden", "SDK_MAX _sdk_private sdk_open sdk_v2 zip_sdk_read"],
  ["--prelink", "SDK_MAX _sdk_private sdk_hidden sdk_open sdk_v2 zip_sdk_read"],
])("%s keeps %s", async (flags, names) => {
  expect(await succeeds(dir, ...flags.split(" "), "liba.a")).toBe("");
  const kept = names.split(" ").map((name) => `_${name}`);
  expect(await definedGlobals(dir.path(OUTPUT))).toEqual(kept);
  expect(await archiveIndex(dir.path(OUTPUT))).toEqual(kept.map((name) => ({ name, member: "merged.o" })));
});

test("patterns that match nothing at all are an error that names them", async () => {
  await expectError(
    dir,
    ["-k", "^skd_", "-k", "typo", "liba.a"],
    "no symbol matches -k '^skd_' or -k 'typo', so the library would have no API. " +
      "Patterns are regular expressions over mangled names; check them against the inputs' symbols.",
  );
});

test.each([
  ["-r .", "-r '.'"],
  ["-k hidden --localize-hidden", "-k 'hidden' and --localize-hidden"],
])("%s hides everything, which is an error", async (flags, cause) => {
  const message = `every symbol is hidden by ${cause}, so the library would have no API.`;
  await expectError(dir, [...flags.split(" "), "liba.a"], `${message} Hide less, so that the API stays global.`);
});
