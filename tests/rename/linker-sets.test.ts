import { describe, expect, test } from "vitest";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";

describe.each(BOTH_FORMATS)("$name", ({ target, merged, prefix: _ }) => {
  const set = _ === "" ? "codecs" : "__DATA,codecs";
  const bound = (end) => (_ === "" ? `__${end === "end" ? "stop" : end}_codecs` : `section$${end}$__DATA$codecs`);
  const entry = (name, storage = "static") =>
    `__attribute__((used, retain, section("${set}"))) ${storage} int ${name} = 1;`;
  const reader = (name) => `extern int first[] __asm__("${bound("start")}"), last[] __asm__("${bound("end")}");
    int ${name}(void) { return last - first; }`;
  const api = (name) => `int count(void); int ${name}_count(void) { return count(); }`;
  /** It adds two entries of its own, and reads the set too. */
  const APP = `${entry("a")} ${entry("b")} ${reader("count")} int printf(const char *, ...), sdk_count(void);
    int main(void) { printf("%d %d", sdk_count(), count()); }`;

  async function outcome(members, options) {
    const dir = await scratchDir(target);
    const input = await dir.library("libsdk.a", members);
    const { output, report } = await merged(dir, [input], { keep: ["^sdk_"], prefix: "acme_", ...options });
    return {
      printed: await (await dir.link([output], APP)).run(),
      sets: report.slices[0].renaming.linkerSets,
      said: report.diagnostics.map(({ code }) => code),
    };
  }
  const HIDDEN = { "api.o": `${entry("own")} ${api("sdk")}`, "dep.o": reader("count") };
  const IN_API = { "api.o": `${entry("own")} ${reader("sdk_count")}` };
  const PRIVATE = { printed: "1 2", sets: [{ name: set, newName: set.replace("codecs", "acme_codecs") }], said: [] };
  const SHARED = { printed: "3 3", sets: [], said: ["linker-set-shared"] };

  test.each([{}, { prelink: true }, { deadStrip: true, stripNames: true }])(
    "a set that only hidden code reads becomes private, with %j",
    async (options) => {
      expect(await outcome(HIDDEN, options)).toEqual(PRIVATE);
    },
  );

  test("a long prefix still gives a section name that fits", async () => {
    const { printed, sets } = await outcome(HIDDEN, { prefix: "a_rather_long_prefix_" });
    expect(printed).toBe("1 2");
    expect(sets[0].newName).toMatch(_ === "" ? /^a_rather_long_prefix_codecs$/ : /^__DATA,a_rather\w{8}$/);
  });

  test("a set that the API reads, or has an entry in, stays the app's too", async () => {
    expect(await outcome(IN_API)).toEqual(SHARED);
    expect(await outcome({ ...HIDDEN, "api.o": `${entry("sdk_entry", "")} ${api("sdk")}` })).toEqual(SHARED);
  });

  test("a set that only the app fills is left alone", async () => {
    expect(await outcome({ ...HIDDEN, "api.o": api("sdk") })).toEqual({ printed: "2 2", sets: [], said: [] });
  });

  test("hiding or keeping a bound overrules that", async () => {
    const pattern = _ === "" ? "^__start_codecs$" : "^section.start.*codecs$";
    expect(await outcome(IN_API, { remove: [pattern] })).toEqual(PRIVATE);
    expect(await outcome(HIDDEN, { keep: ["^sdk_", pattern] })).toEqual({ ...SHARED, said: [] });
  });
});
