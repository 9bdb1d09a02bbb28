// What a customer's WebAssembly module imports and exports, and the names that its tools look for.
import { readFile } from "node:fs/promises";
import { merge } from "arweld";
import { describe, expect, test } from "vitest";
import { compileOnlyTarget } from "../support/elf/target.js";
import { scratchDir } from "../support/scratch.js";
import { asm, c, cxx } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { wasmInterface } from "../support/wasm.js";

const EMSCRIPTEN = compileOnlyTarget("wasm32-unknown-emscripten");
const VISIBLE = ["-fvisibility=default"];

async function hide(target, members, options = {}) {
  const dir = await scratchDir(target);
  const output = dir.path("libsdk.a");
  const inputs = [await dir.library("libin.a", members)];
  const report = await merge({ inputs, output, keep: ["^sdk_"], prefix: "acme_", ...options });
  const link = async (...flags: string[]) => {
    await runTool("wasm-ld", ["--fatal-warnings", "--no-entry", ...flags, output, "-o", dir.path("app.wasm")]);
    return dir.path("app.wasm");
  };
  return { dir, inputs, output, report, link };
}

describe.each(["wasm32", "wasm64"])("%s", (arch) => {
  test("a side module neither exports nor imports a renamed symbol", async () => {
    const members = {
      "api.o": c(
        `extern int dep_level, app_level; int dep_run(void);
        void *sdk_open(void) { return dep_level + app_level + dep_run() ? dep_run : 0; }`,
        [...VISIBLE, "-g"],
      ),
      "dep.o": c("int dep_level = 1; __attribute__((weak)) int dep_run(void) { return dep_level; }", VISIBLE),
    };
    const target = compileOnlyTarget(`${arch}-unknown-emscripten`);
    const { output, link } = await hide(target, members, { stripDebug: true });
    const objects = await readFile(output, "latin1");
    expect(objects.match(/(?<=GOT\.(mem|func).)[a-z_]+/gs)?.sort()).toEqual([
      "acme_dep_level",
      "acme_dep_level",
      "acme_dep_run",
      "app_level",
    ]);
    const flags = [`-m${arch}`, "--experimental-pic", "-shared", "--unresolved-symbols=import-dynamic"];
    const module = await link(...flags, "--strip-all", "--whole-archive");
    // Node 20 cannot read a 64-bit module.
    const listing = await runTool("obj2yaml", [module]);
    expect(listing).toMatch(/Name: +sdk_open/);
    expect(listing).toMatch(/Field: +app_level/);
    expect(listing).not.toContain("dep_");
  });
});

test("a renamed function loses its export, with a note, and a kept one does not", async () => {
  const source = `
    __attribute__((export_name("callback"))) int dep_callback(void) { return 1; }
    __attribute__((used)) int dep_kept_alive(void) { return 2; }
    __attribute__((export_name("open"))) int sdk_open(void) { return 3; }`;
  const { report, link } = await hide(EMSCRIPTEN, { "api.o": c(source, ["-fno-pic"]) });
  expect(report.diagnostics).toMatchObject([
    { severity: "note", code: "export-dropped", reason: expect.stringMatching(/: dep_callback, dep_kept_alive$/) },
  ]);
  expect((await wasmInterface(await link("--whole-archive"))).exports).toEqual(["memory", "open"]);
  expect((await wasmInterface(await link("--whole-archive", "--export-all"))).exports).not.toContain("callback");
});

test("an import from the host keeps its name, even that of a hidden function, and satisfies --no-undefined", async () => {
  const imported = (name: string) => `__attribute__((import_module("env"), import_name("${name}")))`;
  const members = {
    "api.o": c(
      `${imported("now")} int host_now(void); ${imported("now")} int now(void); extern char __heap_base;
      int sdk_time(void) { volatile int local = __heap_base; return host_now() * 10 + now() + local; }`,
      ["-fno-pic"],
    ),
    "now.o": "int now(void) { return 2; }",
  };
  const { dir, inputs, link } = await hide(EMSCRIPTEN, members, { noUndefined: true });
  const { instance } = await WebAssembly.instantiate(await readFile(await link("--export=sdk_time")), {
    env: { now: () => 4 },
  });
  expect(instance.exports.sdk_time()).toBe(42);

  const needy = await dir.library("libneedy.a", "int absent(void); int sdk_more(void) { return absent(); }");
  const job = merge({ inputs: [...inputs, needy], output: dir.path("no.a"), keep: ["^sdk_"], noUndefined: true });
  await expect(job).rejects.toMatchObject({ reason: 'it needs "absent", which no input defines' });
});

test("globals, tables and tags are renamed like functions", async () => {
  const flags = ["-mreference-types", "-mexception-handling", "-fno-pic"];
  const types = ".globaltype dep_global, i32\n.tabletype dep_table, externref\n.tagtype dep_tag i32\n";
  const members = {
    "api.o": asm(
      `${types} .globl sdk_sum
      sdk_sum: .functype sdk_sum () -> (i32)
        global.get dep_global
        table.size dep_table
        i32.add
        throw dep_tag
      end_function`,
      flags,
    ),
    "dep.o": asm(
      types + ["global", "table", "tag"].map((kind) => `.globl dep_${kind}\ndep_${kind}:\n`).join(""),
      flags,
    ),
  };
  const { output, link } = await hide(EMSCRIPTEN, members);
  expect(await definedGlobals(output)).toEqual(["acme_dep_global", "acme_dep_table", "acme_dep_tag", "sdk_sum"]);
  const { instance } = await WebAssembly.instantiate(
    await readFile(await link("--export=sdk_sum", "--export-dynamic")),
  );
  expect(Object.keys(instance.exports)).toEqual(["memory", "sdk_sum"]);
  expect(() => instance.exports.sdk_sum()).toThrow(WebAssembly.Exception);
});

test("what the runtime, Emscripten and wasm-bindgen find by name stays", async () => {
  const source = `extern "C" {
    __attribute__((import_module("env"), import_name("alert"))) void alert();
    __attribute__((used, section("em_js"))) char __em_js__alert[] = "()<::>{ alert(); }";
    __attribute__((used, section("em_asm"))) static const char code[] = "{ beep(); }";
    extern const char __start_em_asm[];
    __attribute__((export_name("__wbindgen_describe_open"))) void __wbindgen_describe_open() {}
    const char *dep_code() { try { alert(); } catch (...) {} return __start_em_asm; }
    }
    int main(int, char **) { return *dep_code(); }
    asm(".section .custom_section.__wasm_bindgen_unstable,\\"\\",@\\n.ascii \\"described\\"");`;
  const members = { "api.o": "int sdk_level;", "dep.o": cxx(source, ["-fwasm-exceptions", "-fno-pic"]) };
  const { output, report, link } = await hide(EMSCRIPTEN, members, { allLoad: true });
  expect(report.diagnostics).toEqual([]);
  expect(await definedGlobals(output)).toEqual([
    "__cpp_exception",
    "__em_js__alert",
    "__main_argc_argv",
    "__wbindgen_describe_open",
    "acme_dep_code",
    "sdk_level",
  ]);
  const path = await link("--whole-archive", "--export=__start_em_asm");
  expect((await wasmInterface(path)).exports).toEqual([
    "__em_js__alert",
    "__start_em_asm",
    "__wbindgen_describe_open",
    "memory",
  ]);
  expect(await readFile(path, "latin1")).toContain("__wasm_bindgen_unstabledescribed");
});
