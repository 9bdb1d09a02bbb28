// A pattern means on Mach-O what it means on ELF, and may also spell Mach-O's underscore.
import { afterAll, describe, expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";

const SOURCE = `int sdk_open, Java_Sdk_open, ZSTD_size, _sdk_private, _ZN3sdk1xE, other; int bare __asm__("sdk_bare");`;

describe.each(BOTH_FORMATS)("on $name", async ({ name, target, merged, globalsOf }) => {
  const dir = await scratchDir(target, afterAll);
  const library = await dir.library("liba.a", SOURCE);
  const keptBy = async (options) => (await globalsOf((await merged(dir, [library], options)).output)).join(" ");

  test.each([
    ["^sdk_|Java_", "Java_Sdk_open sdk_bare sdk_open"],
    ["(^sdk_|Java_)", "Java_Sdk_open sdk_bare sdk_open"],
    ["^sdk_", "sdk_bare sdk_open"],
    ["^[a-z]+_open$|ZSTD", "ZSTD_size sdk_open"],
    ["^(_ZN3sdk|other)", "_ZN3sdk1xE other"],
    ["^[^s_]", "Java_Sdk_open ZSTD_size other"],
    ["^[^s]", "Java_Sdk_open ZSTD_size _ZN3sdk1xE _sdk_private other"],
  ])("-k '%s' keeps %s", async (pattern, kept) => expect(await keptBy({ keep: [pattern] })).toBe(kept));

  test("a wildcard in a list takes the C names, beside a symbol that has no underscore", async () => {
    expect(await keptBy({ exportedSymbolsLists: [await dir.write("api.txt", "sdk_*\n")] })).toBe("sdk_bare sdk_open");
  });

  if (name !== "Mach-O") return;
  test.each([
    ["^_sdk_", "sdk_open"],
    ["^_sdk_|^Java_", "Java_Sdk_open sdk_open"],
    ["^_(sdk_|ZN3sdk)", "_ZN3sdk1xE sdk_open"],
    ["^_Z", "ZSTD_size _ZN3sdk1xE"],
    ["^_[A-Z]", "Java_Sdk_open ZSTD_size"],
  ])("-k '%s', with the underscore, keeps %s", async (pattern, kept) =>
    expect(await keptBy({ keep: [pattern] })).toBe(kept),
  );
});
