// `extern "C++"` in a version script, against what GNU ld and lld export with the same script.
import { afterAll, describe, expect, test } from "vitest";
import { succeeds } from "../cli/command-line.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { HOST_ELF } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { ON_MAC } from "../support/tools.js";

const SOURCE = cxx(`
  template <class T> struct Box {};
  namespace sdk {
    struct File { File(); virtual void read(char *, unsigned long) const; bool operator<(const File &) const; };
    File::File() {}
    void File::read(char *, unsigned long) const {}
    bool File::operator<(const File &) const { return false; }
    void open(int) {}
    void open(const char *, Box<Box<int>> &) {}
    void reset(decltype(nullptr)) {}
    int level;
    template <class T> struct Pair { T sum() { return 0; } };
    template struct Pair<int>;
    namespace detail { void help() {} }
  }
  namespace sdkx { void open(sdk::File *) {} }
  void start(long) {}
  extern "C" void sdk_version() {}`);
const script = (entries: string, local = "") => `{ global: extern "C++" { ${entries} }; local: ${local} *; };`;

describe.each(BOTH_FORMATS)("$name", async ({ target, merged, globalsOf }) => {
  const dir = await scratchDir(target, afterAll);
  const library = await dir.library("libsdk.a", SOURCE);
  const linux = dir.for(HOST_ELF);
  const object = ON_MAC ? undefined : await linux.object("elf.o", SOURCE);

  async function kept(text: string) {
    const { output, report } = await merged(dir, [library], { versionScripts: [await dir.write("api.map", text)] });
    expect(report.diagnostics.filter(({ severity }) => severity === "warning")).toEqual([]);
    return globalsOf(output);
  }

  test.each([
    [script("sdk::*;"), 10],
    [script('"sdk::open(int)"; sdk::level; "start(long)"'), 3],
    [script('"sdk::File::File()"; "sdk::File::read(char*, unsigned long) const";'), 3],
    [script('"sdk::File::operator<(sdk::File const&) const"; sdk_version;'), 2],
    [script("typeinfo?for?sdk::*; vtable*sdk::File;"), 2],
    [script("sdk::Pair*; sdk::[lr]e*;"), 3],
    [script("*open*;"), 3],
    [script("sdk::*;", 'extern "C++" { "sdk::detail::help()"; };'), 9],
    ['{ global: sdk_*; local: extern "C++" { *; }; };', 1],
  ])("%s keeps the %i names that the linkers export", async (text, count) => {
    const names = await kept(text);
    expect(names).toHaveLength(count);
    if (object === undefined) return;
    for (const linker of ["bfd", "lld"] as const) {
      const shared = dir.path(`${linker}.so`);
      await HOST_ELF.with({ linker }).linkShared(shared, [object], [`--version-script=${dir.path("api.map")}`]);
      expect(names, linker).toEqual(await definedGlobals(shared, ["--dynamic"]));
    }
  });

  test.each([
    ["sdk::open(char const*, Box<Box<int> >&)", "_ZN3sdk4openEPKcR3BoxIS2_IiEE"],
    ["sdk::open( char const *,Box<Box<int>> & )", "_ZN3sdk4openEPKcR3BoxIS2_IiEE"],
    ["sdk::reset(decltype(nullptr))", "_ZN3sdk5resetEDn"],
    ["sdk::reset(std::nullptr_t)", "_ZN3sdk5resetEDn"],
  ])('"%s" may be spelled as either linker does, and spaced at will', async (entry, symbol) => {
    expect(await kept(script(`"${entry}";`))).toEqual([symbol]);
  });

  test("a function template is matched without its return type", async () => {
    const source = cxx(
      "namespace sdk { template <class T> T twice(T value) { return value; } template int twice(int); }",
    );
    const versionScripts = [await dir.write("templates.map", script("sdk::*;"))];
    const { output } = await merged(dir, [library, await dir.library("libtwice.a", source)], { versionScripts });
    expect(await globalsOf(output)).toContain("_ZN3sdk5twiceIiEET_S1_");
  });

  test("blocks nest, as in GNU ld", async () => {
    expect(await kept(script('extern "C" { _Z5startl; }; sdk::level;'))).toEqual(["_Z5startl", "_ZN3sdk5levelE"]);
  });
});

test.each([
  ['"sdk::open(long)"', "sdk::open(int)"],
  ['"strat(long)"', "start(long)"],
  ["sdk::detail::help", "sdk::detail::help()"],
  ["sdk::detial::*", "sdk::detail::*"],
])("the entry %s gets the nearest, %s", async (entry, nearest) => {
  const dir = await scratchDir();
  await dir.library("libsdk.a", SOURCE);
  await dir.write("api.map", script(`sdk::level;\n${entry};`));
  expect(await succeeds(dir, "--version-script", "api.map", "libsdk.a")).toContain(
    `api.map:2: "${entry.replaceAll('"', "")}" matches no symbol that the inputs define; the nearest is "${nearest}".`,
  );
});
