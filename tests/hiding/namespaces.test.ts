import { inspect } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { expectError, succeeds } from "../cli/command-line.js";
import { BOTH_FORMATS } from "../support/both-formats.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { APP, APP_OUTPUT, buildSdk } from "./cxx-sdk.js";

describe.each(BOTH_FORMATS)("$name", async ({ target, merged, globalsOf }) => {
  const dir = await scratchDir(target, afterAll);
  const inputs = await buildSdk(dir);

  test.each([{ keepNamespaces: ["sdk"] }, { keepLibraries: ["core"] }, { hideLibraries: ["libvendor.a"] }])(
    "with %j, an app subclasses, throws, casts and shares statics, and has its own version of the dependency",
    async (options) => {
      const { output, report } = await merged(dir, inputs, options);
      expect(report.diagnostics).toEqual([]);
      expect((await globalsOf(output)).filter((name) => /3dep|4tiny/.test(name))).toEqual([]);
      expect(await (await dir.link([output], APP)).run()).toBe(APP_OUTPUT);
    },
  );

  test("a pattern that misses the inline statics and type info gets a note, whose remedy works", async () => {
    const keep = ["^_ZNK?3sdk.*E[vbP]", "^_ZT[hv]"];
    const { report } = await merged(dir, inputs, { keep });
    expect(report.diagnostics).toMatchObject([
      {
        severity: "note",
        code: "app-has-own-copy",
        reason: expect.stringMatching(/^the app will have its own copy of \d+ inline statics or type infos .*: _Z/),
        remedy: "If the app must share any, add --keep-namespace sdk. If not, hide them with -r.",
      },
    ]);
    const remedied = await merged(dir, inputs, { keep, keepNamespaces: ["sdk"] });
    expect(remedied.report.diagnostics).toEqual([]);
    expect(await (await dir.link([remedied.output], APP)).run()).toBe(APP_OUTPUT);
    expect((await merged(dir, inputs, { keep, remove: ["^_ZTI", "value", "entries"] })).report.diagnostics).toEqual([]);
  });

  test("there is no note for a C API, or for a namespace of which a pattern keeps a stray function", async () => {
    const helpers = Array.from({ length: 30 }, (_, i) => `int help${i}() { return state(); }`).join("\n");
    const library = await dir.library(
      "libc-api.a",
      cxx(`struct Canvas {};
        namespace impl { inline int &state() { static int value; return value; } void draw(Canvas *) {} ${helpers} }
        extern "C" int sdk_open() { return impl::state(); }`),
    );
    for (const keep of [["^sdk_"], ["Canvas"]]) {
      expect((await merged(dir, [library], { keep })).report.diagnostics).toEqual([]);
    }
  });

  const nested = await dir.library(
    "libnested.a",
    cxx(`namespace sdk {
        void open() {}
        struct File { void read(); }; void File::read() {}
        namespace net { int port; }
        inline namespace v2 { struct Url { static int count; }; int Url::count; }
        template <class T> struct Box { struct Lid { void lift() {} }; };
        template struct Box<Box<File>>;
      }
      namespace sdkx { void open(sdk::File) {} }
      namespace other::sdk { void open() {} }
      namespace größe { void messen() {} }`),
  );

  test.each([
    ["sdk::File", ["_ZN3sdk4File4readEv"]],
    ["::other::sdk", ["_ZN5other3sdk4openEv"]],
    ["sdk::v2::Url", ["_ZN3sdk2v23Url5countE"]],
    ["sdk::Url", ["_ZN3sdk2v23Url5countE"]],
    ["sdk::Box::Lid", ["_ZN3sdk3BoxINS0_INS_4FileEEEE3Lid4liftEv"]],
    ["sdk::net", ["_ZN3sdk3net4portE"]],
    ["größe", ["_ZN7größe6messenEv"]],
  ])("--keep-namespace %s keeps %j", async (name, expected) => {
    const { output } = await merged(dir, [nested], { keepNamespaces: [name] });
    expect(await globalsOf(output)).toEqual(expected);
  });

  test("namespaces add up with -k, and -r wins over both", async () => {
    const options = { keepNamespaces: ["sdk", "other"], keep: ["4sdkx"], remove: ["3net", "3Box", "5count"] };
    expect(await globalsOf((await merged(dir, [nested], options)).output)).toEqual([
      "_ZN3sdk4File4readEv",
      "_ZN3sdk4openEv",
      "_ZN4sdkx4openEN3sdk4FileE",
      "_ZN5other3sdk4openEv",
    ]);
  });

  test("what lies outside the namespace is kept by the pattern that the manual gives", async () => {
    const library = await dir.library(
      "liboutside.a",
      cxx(`namespace sdk { struct Id {}; void open() {} }
        namespace std { template <class> struct hash; template <> struct hash<sdk::Id> { int operator()(sdk::Id) const; }; }
        int std::hash<sdk::Id>::operator()(sdk::Id) const { return 1; }
        struct Out; Out &operator<<(Out &out, sdk::Id) { return out; }`),
    );
    const all = ["_ZN3sdk4openEv", "_ZNKSt4hashIN3sdk2IdEEclES1_", "_ZlsR3OutN3sdk2IdE"];
    const kept = async (options) => globalsOf((await merged(dir, [library], options)).output);
    expect(await kept({ keepNamespaces: ["sdk"] })).toEqual(all.slice(0, 1));
    expect(await kept({ keepNamespaces: ["sdk"], keep: ["4hashIN3sdk", "^_Zls.*N3sdk"] })).toEqual(all);
    expect(await kept({ keepLibraries: ["outside"] })).toEqual(all);
  });

  test("a C++20 module keeps its initializer with its names", async () => {
    const source = cxx(
      "export module acme.kit; export namespace sdk { int open() { return 1; } } int helper() { return 2; }",
      ["-x", "c++-module"],
    );
    const { output } = await merged(dir, [await dir.library("libmodule.a", source)], { keepNamespaces: ["sdk"] });
    expect(await globalsOf(output)).toEqual(["_ZGIW4acmeW3kit", "_ZN3sdkW4acmeW3kit4openEv"]);
  });

  test("inspect takes the same options", async () => {
    const starting = (name: string) => cxx(`int start(); namespace ${name} { int level = start(); }`);
    const library = await dir.library("libstart.a", { "sdk.o": starting("sdk"), "dep.o": starting("dep") });
    const { slices } = await inspect({ inputs: [library], initializers: true, keepNamespaces: ["sdk"] });
    expect(slices[0].initializers).toMatchObject([{ member: "libstart.a@sdk.o" }]);
  });
});

describe("a namespace that matches nothing gets the nearest", async () => {
  const dir = await scratchDir(undefined, afterAll);
  await buildSdk(dir);
  const REMEDY = "Give its full name, without template arguments, as in sdk::v2. For C names, use -k.";

  test.each([
    ["sdk::Sqaure", "sdk::Square"],
    ["Square", "sdk::Square"],
    ["SDK::SQUARE", "sdk::Square"],
    ["DEP", "dep"],
    ["sdk::Registry<int>", "sdk::Registry"],
  ])("%s: %s", async (name, nearest) => {
    expect(await succeeds(dir, "--keep-namespace", "sdk", "--keep-namespace", name, "libcore.a")).toBe(
      `arweld: warning: --keep-namespace '${name}': the inputs define nothing in a namespace, class or module of that name; ` +
        `the nearest is "${nearest}". ${REMEDY}\n`,
    );
  });

  test("in the error, if nothing else is kept", async () => {
    await expectError(
      dir,
      ["--keep-namespace", "sdl", "-r", "dep", "libcore.a"],
      `no symbol matches --keep-namespace 'sdl', so the library would have no API; the nearest is "sdk". ${REMEDY}`,
    );
  });
});
