// No flag of a real linker may pass for one of arweld's letters with a value attached.
import { expect, test } from "vitest";
import { readArguments } from "../../dist/cli/argument-list.js";
import { COMMANDS, flagsFor } from "../../dist/cli/commands.js";
import { flagsByName, flagsOf } from "../../dist/cli/flags.js";
import { FLAG } from "../../dist/options/option-types.js";
import { runTool } from "../support/tools.js";

const FLAGS = flagsByName(COMMANDS.flatMap(flagsFor));

/** The letters of arweld's that a word is read as. A linker's flag may need a value, so one follows. */
async function lettersIn(word, flags = FLAGS) {
  const { items } = await readArguments([word, "value"], flags).catch((error) => {
    expect(error.code).toBe("usage");
    return { items: [] };
  });
  return items.filter(({ option }) => option?.length === 2 && flags.has(option));
}

test.each([
  ["ld.lld", "--help"],
  ["ld64.lld", "--help-hidden"],
])("no flag of %s is split into letters", async (linker, help) => {
  const listed = (await runTool(linker, [help])).matchAll(/^ {2}--?(\w[\w-]+)/gm);
  const words = [...new Set([...listed].map(([, name]) => `-${name}`))];
  expect(words.length).toBeGreaterThan(100);
  const split = [];
  for (const word of words) if ((await lettersIn(word)).length > 0) split.push(word);
  expect(split).toEqual([]);
});

test.each([
  ...["-rdynamic", "-rpath", "-rpath=/lib", "-rtlib=compiler-rt", "-opt:ref", "-optimize", "-out:sdk.lib", "-openmp"],
  ...["-keep_private_externs", "-lto_library", "-ld_classic", "-lazy-lfoo", "-order_file", "-hlibsdk.so", "-pthread"],
])("%s is not split into letters", async (word) => {
  expect(await lettersIn(word)).toEqual([]);
});

test.each([
  ["-olibsdk.a", "-o", "libsdk.a"],
  ["-optics.a", "-o", "ptics.a"],
  ["-oSdk", "-o", "Sdk"],
  ["-k^sdk_", "-k", "^sdk_"],
  ["-rfoo", "-r", "foo"],
  ["-r=dynamic", "-r", "dynamic"],
  ["-rrelax_", "-r", "relax_"],
  ["-ltommath", "-l", "tommath"],
  ["-ldl", "-l", "dl"],
])("%s is %s %s", async (word, option, value) => {
  expect(await lettersIn(word)).toEqual([{ option, value }]);
});

test("a row can name a word behind one dash, which is no cluster in any case", async () => {
  const flags = flagsByName([...FLAGS.values(), ...flagsOf({ orphans: { letter: "Orphans", type: FLAG } })]);
  expect((await readArguments(["-Orphans", "liba.a"], flags)).items).toEqual([
    { option: "-Orphans" },
    { value: "liba.a" },
  ]);
  expect(await lettersIn("-orphans", flags)).toEqual([]);
});
