// Runs the manual's `sh`, `console` and `js` examples. Those marked `bash` set things up or need Xcode, and are not run here.
import { chmod, cp, mkdir, readdir, readFile, symlink } from "node:fs/promises";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { merge } from "arweld";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ARWELD_BIN } from "../support/arweld-command.js";
import { attempt } from "../support/command.js";
import { HOST_ELF } from "../support/elf/target.js";
import { appleTarget, MACOS_ARM64 } from "../support/macho/target.js";
import { type ScratchDir, scratchDir } from "../support/scratch.js";
import { cxx, objc } from "../support/source.js";
import { definedGlobals } from "../support/symbols.js";
import { ON_MAC } from "../support/tools.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PAGES = ["README.md", ...(await readdir(join(ROOT, "docs"))).map((name) => `docs/${name}`)];
const TEXTS = await Promise.all(PAGES.map(async (page) => ({ page, text: await readFile(join(ROOT, page), "utf8") })));

function blocks(language: string) {
  const pattern = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm");
  return TEXTS.flatMap(({ page, text }) => [...text.matchAll(pattern)].map(([, code]) => ({ page, code })));
}

const FILES = {
  "init.order": "libvendor.a@*\n",
  "startup.trace": "sdk_open\nvendor_start\n",
  "startup.symbols": "sdk_open\nvendor_start\n",
  "launch.symbols": "sdk_open\n",
  "login.symbols": "vendor_start\n",
  "calls.txt": "sdk_open sdk_close 10\n",
  "sdk.rsp": "-k '^sdk_' libcore.a libvendor.a\n",
  "inputs.txt": "libcore.a\nout/libdebug.a\n",
  "sdk.def": "LIBRARY sdk\nEXPORTS\n  sdk_open @1\n",
  "include/sdk.h": "int sdk_open(void);\n",
  "Cargo.toml": '[package]\nname = "sdk_core"\nversion = "1.0.0"\n[lib]\ncrate-type = ["staticlib"]\n',
  "src/lib.rs": '#[no_mangle] pub extern "C" fn sdk_open() -> i32 { 1 }\n',
};
const FLAGS = ["-ffunction-sections"];
const ERROR = "namespace sdk { struct Error { virtual ~Error(); }; Error::~Error() {} }";
const EXTRAS = `namespace sdk { struct Id {}; namespace detail { void help() {} } }
  namespace std { template <class> struct hash; template <> struct hash<sdk::Id> { int operator()(sdk::Id); }; }
  int std::hash<sdk::Id>::operator()(sdk::Id) { return 1; }
  struct Out; void operator<<(Out &, sdk::Id) {}`;
const CORE = `extern "C" { int vendor_start(); int sdk_open() { return vendor_start(); } int sdk_close() { return 0; } }`;
const SWIFT = 'int open __asm__("_$s3Sdk4openyyF") = 1;';
const OBJC = "__attribute__((objc_root_class)) @interface SDKClient @end @implementation SDKClient @end";
const VENDOR = 'extern "C" int vendor_start() { return 1; }';

/** The files that the examples speak of. */
async function furnish(dir: ScratchDir) {
  for (const [name, text] of Object.entries(FILES)) await dir.write(name, text);
  await dir.library("libcore.a", { "core.o": cxx(CORE, FLAGS), "error.o": cxx(ERROR) });
  await dir.library("libvendor.a", cxx(VENDOR, FLAGS));
  await dir.library("libapi.a", cxx(ERROR + EXTRAS));
  await dir.write("sdk.map", blocks("ld")[0].code);
  await dir.library("libcrypto.a", "int EVP_digest(void) { return 2; }");
  await cp(join(ROOT, "samples/initializer-order/prebuilt"), dir.root, { recursive: true });
  await mkdir(dir.path("node_modules"));
  await symlink(ROOT, dir.path("node_modules/arweld"));
  await chmod(await dir.write("bin/arweld", `#!/bin/sh\nexec "${process.execPath}" "${ARWELD_BIN}" "$@"\n`), 0o755);
}

const apple = await scratchDir(MACOS_ARM64, afterAll);
const linux = await scratchDir(HOST_ELF, afterAll);

beforeAll(async () => {
  await furnish(apple);
  await apple.library("libmodule.a", SWIFT);
  await apple.library("libobjects.a", objc(OBJC));
  if (!ON_MAC) await furnish(linux);
  const ios = apple.for(appleTarget("arm64-apple-ios15"));
  const [core, vendor] = [
    await ios.library("ios/libcore.a", cxx(CORE)),
    await ios.library("ios/libvendor.a", cxx(VENDOR)),
  ];
  await merge({ inputs: [core], output: apple.path("Core.xcframework") });
  await merge({ inputs: [vendor], output: apple.path("Vendor.xcframework") });
  await cp(vendor, apple.path("Vendor.framework/Vendor"));
  await ios.library("build/ios/libglue.a", "int sdk_glue;");
});

function shell(dir: ScratchDir, script: string) {
  const PATH = [dir.path("bin"), process.env.PATH].join(delimiter);
  return attempt("bash", ["-e", "-o", "pipefail", "-c", script], { cwd: dir.root, env: { PATH } });
}

const isForLinux = ({ page, code }) => page.endsWith("elf.md") || /--linker|cargo/.test(code);
const scripts = blocks("sh")
  .flatMap(({ page, code }) =>
    (code.includes("cargo") ? [code] : code.trim().split("\n")).map((code) => ({ page, code })),
  )
  // The README's other commands are the demo and these tests. There is no NDK here.
  .filter(({ code }) => /^(arweld|cargo) /.test(code) && !/INPUT\.\.\.|NDK_BIN/.test(code))
  .filter((script) => !(ON_MAC && isForLinux(script)));

test.each(scripts)("$page: $code", async (script) => {
  const { status, stderr } = await shell(isForLinux(script) ? linux : apple, script.code);
  expect(status, stderr).toBe(0);
  expect(stderr).not.toContain("arweld: warning");
});

test.each([
  { language: "C", kept: ["sdk_close", "sdk_open"] },
  { language: "C++", kept: ["_ZN3sdk5ErrorD1Ev", "_ZTIN3sdk5ErrorE", "_ZTVN3sdk5ErrorE"] },
  { language: "Objective-C", kept: ["OBJC_CLASS_$_SDKClient", "OBJC_METACLASS_$_SDKClient"] },
  { language: "Swift", kept: ["$s3Sdk4openyyF"] },
  ...(ON_MAC ? [] : [{ language: "Rust", kept: ["sdk_open"] }]),
])("the first recipe for $language keeps the API and hides the dependency", async ({ language, kept }) => {
  const manual = await readFile(join(ROOT, "docs/hiding.md"), "utf8");
  const block = manual.split(`\n### ${language}\n`)[1].split("```")[1].replace("sh\n", "");
  const [dir, prefix, script] = language === "Rust" ? [linux, "", block] : [apple, "_", block.split("\n")[0]];
  expect(await shell(dir, script)).toMatchObject({ status: 0 });
  const globals = await definedGlobals(dir.path("libsdk.a"));
  expect(globals).toEqual(expect.arrayContaining(kept.map((name) => prefix + name)));
  expect(globals.filter((name) => /vendor_start|EVP_|4core|3std/.test(name))).toEqual([]);
});

test.each(blocks("console"))("$page prints what it shows: $code", async ({ code }) => {
  for (const [, command, shown] of code.matchAll(/^\$ (.*)\n((?:[^$].*\n|\n)*)/gm)) {
    const { stdout } = await shell(apple, command);
    expect(shown.startsWith("...\n") ? `...\n${stdout.slice(4 - shown.length)}` : stdout).toBe(shown);
  }
  await apple.write("init.order", FILES["init.order"]);
});

test.each(blocks("js"))("$page: its program runs", async ({ code }) => {
  await merge({ inputs: [apple.path("libcore.a")], output: apple.path("libsdk.a") });
  const program = await apple.write("example.mjs", code);
  expect(await attempt(process.execPath, [program], { cwd: apple.root })).toMatchObject({ status: 0, stderr: "" });
});

test("every link in the manual leads to a file and a heading", async () => {
  const broken: string[] = [];
  for (const { page, text } of TEXTS) {
    for (const [link, file, anchor] of text
      .replace(/`[^`\n]*`/g, "")
      .matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)) {
      const path = file === "" ? join(ROOT, page) : join(ROOT, dirname(page), file);
      const headings = anchor && existsSync(path) ? ((await readFile(path, "utf8")).match(/(?<=^#+ ).*/gm) ?? []) : [];
      const anchors = headings.map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
      if (!existsSync(path) || (anchor && !anchors.includes(anchor))) broken.push(`${page} ${link}`);
    }
  }
  expect(broken).toEqual([]);
});
