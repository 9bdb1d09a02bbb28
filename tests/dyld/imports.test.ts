// Whether the libraries that `deps` finds have what is imported from them.
import { deps } from "arweld";
import { afterAll, describe, expect, test } from "vitest";
import { arweld } from "../support/arweld-command.js";
import { MACOS_ARM64 } from "../support/macho/target.js";
import { writeSdk } from "../support/macho/xcode.js";
import { scratchDir } from "../support/scratch.js";
import { cxx } from "../support/source.js";
import { linkImage, stubFor } from "./images.js";

const dir = await scratchDir(MACOS_ARM64, afterAll);
const check = async (input: string, options = {}) => (await deps({ inputs: [input], ...options })).slices[0];
const names = (imports: readonly { name?: string }[]) => imports.map(({ name }) => name).sort();

const KIT = "@loader_path/libkit.dylib";
const kit = await linkImage(dir, "libkit.dylib", { id: KIT, source: "int kept(void) { return 1; }" });
const other = await linkImage(dir, "libother.dylib", { id: "@loader_path/libother.dylib", source: "int moved = 1;" });
const sdk = await writeSdk(dir, "MacOSX.sdk", "MacOSX", ["_puts", "_NSLog"]);

describe.each([
  { fixups: "-no_fixup_chains", lazy: true },
  { fixups: "-fixup_chains", lazy: false },
])("a program linked with $fixups against a newer version of its library", async ({ fixups, lazy }) => {
  const source = cxx(`namespace kit { int added(int); }
    extern "C" { int kept(), puts(const char *), optional() __attribute__((weak_import)); extern int moved; }
    __attribute__((noinline)) inline int own() { return 1; }
    int main() { return kept() + kit::added(moved) + (optional ? optional() : puts("")) + own(); }`);
  const newer = await stubFor(dir, KIT, ["_kept", "_moved", "_optional", "__ZN3kit5addedEi"]);
  const app = await linkImage(dir, `app${fixups}`, { source, links: [newer, other], flags: [fixups] });

  test("the library is there, and each import that it lacks is a finding", async () => {
    const { findings, absentImports, uncheckedImports } = await check(app);
    const missing = { kind: "missing-import", neededBy: app, library: KIT, path: kit };
    expect(findings.toSorted((a, b) => (a.symbol < b.symbol ? -1 : 1))).toEqual([
      { ...missing, symbol: "__ZN3kit5addedEi", name: "kit::added(int)", lazy },
      { ...missing, symbol: "_moved", name: "_moved", lazy: false, exportedBy: other },
    ]);
    expect(names(absentImports)).toEqual(["_optional"]);
    expect(names(uncheckedImports)).toEqual(["_puts", ...(lazy ? ["dyld_stub_binder"] : [])]);
    expect((await check(app, { sdk })).uncheckedImports).toEqual([]);
  });

  test("the command lists them under the library", async () => {
    const { status, stdout } = await arweld(["deps", "--sdk", sdk, app]);
    expect(status).toBe(1);
    expect(stdout).toContain(`${kit} lacks 2 symbols that ${app} imports from it:\n`);
    expect(stdout).toContain(`    kit::added(int)${lazy ? " (crashes when called)" : ""}\n`);
    expect(stdout).toContain(`    _moved (${other} has it)\n`);
    expect(stdout).toContain("Weak imports that will be null:\n    _optional\n\n2 findings in 1 slice.\n");
  });
});

test("a re-exported library's symbols count as its umbrella's, and a merely linked one's do not", async () => {
  const id = "@loader_path/libumbrella.dylib";
  await linkImage(dir, "libumbrella.dylib", { id, links: [other], flags: ["-reexport_library", kit] });
  const source = "int kept(void); extern int moved; int main(void) { return kept() + moved; }";
  const { findings, libraries } = await check(
    await linkImage(dir, "under", { source, links: [await stubFor(dir, id, ["_kept", "_moved"])] }),
  );
  expect(names(findings)).toEqual(["_moved"]);
  expect(libraries[0].libraries).toContainEqual(expect.objectContaining({ path: kit, reexported: true }));
});

test("a missing library is one finding, whatever is imported from it", async () => {
  const source = "int gone(void); int main(void) { return gone(); }";
  const stub = await stubFor(dir, "@loader_path/libgone.dylib", ["_gone"]);
  expect((await check(await linkImage(dir, "needs", { source, links: [stub] }))).findings).toMatchObject([
    { kind: "missing-library" },
  ]);
  const weakly = await check(await linkImage(dir, "wants", { source, flags: ["-weak_library", stub] }));
  expect(weakly).toMatchObject({ findings: [], absentImports: [{ name: "_gone" }] });
});

describe("imports that name no library", async () => {
  const source = "int kept(void), hosted(void), NSLog(void); int use(void) { return kept() + hosted() + NSLog(); }";
  const flags = ["-undefined", "dynamic_lookup"];
  const host = await linkImage(dir, "host", {
    source: "int hosted(void) { return 1; } int main(void) { return 0; }",
    links: [kit],
  });
  const flat = await linkImage(dir, "libflat.dylib", { id: "@rpath/libflat.dylib", source, flags });

  test("are sought in every image of the process", async () => {
    expect(names((await check(flat, { sdk })).findings)).toEqual(["_hosted", "_kept"]);
    const { findings, uncheckedImports } = await check(flat, { sdk, executable: host });
    expect(findings).toEqual([]);
    // Foundation has it, and a stub does not say which libraries the system's own ones load.
    expect(names(uncheckedImports)).toEqual(["_NSLog"]);
  });

  test("may be the system's if there is no SDK, and a plug-in's host's if there is no program", async () => {
    expect((await check(flat)).findings).toEqual([]);
    const plugIn = await linkImage(dir, "flat.bundle", { source, flags: ["-bundle", ...flags] });
    expect(await check(plugIn, { sdk })).toMatchObject({ findings: [], uncheckedImports: { length: 3 } });
  });

  test("are sought in the program alone if the plug-in was linked against it", async () => {
    const plugIn = await linkImage(dir, "bound.bundle", {
      source: "int hosted(void); int use(void) { return hosted(); }",
      flags: ["-bundle", "-bundle_loader", host],
    });
    expect(await check(plugIn, { sdk })).toMatchObject({ findings: [], uncheckedImports: [{ name: "_hosted" }] });
    expect(await check(plugIn, { sdk, executable: host })).toMatchObject({ findings: [], uncheckedImports: [] });
    expect(names((await check(plugIn, { sdk, executable: await linkImage(dir, "stranger") })).findings)).toEqual([
      "_hosted",
    ]);
  });
});
