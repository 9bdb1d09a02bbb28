// Links a prelinked ELF object into a .so: through a C compiler if there is one for the target, since it knows the
// start files and libraries, and otherwise with a bare linker.
import { basename } from "node:path";
import { listing, listNames, note } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import { isLinkerMade } from "../../model/linker-made-names.js";
import type { Settings } from "../../options/merge-settings.js";
import type { FinalLinks } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { wholeFile } from "../read-back.js";
import { namedLinker } from "../request.js";
import { findTool, forLinker, gnuName, isCompiler, isHostMachine, namedTool, type Tool, userFlags } from "../tools.js";
import type { Workspace } from "../workspace.js";
import { androidStubs } from "./android-stubs.js";
import { cxxLibrary, type ElfSystem, readSysroot, requireSysroot, systemOf } from "./elf-system.js";
import { type PrelinkedFile, writePrelinked } from "./prelinked-file.js";

/** What only a compiler's static libraries have, so that no loader would find it. */
const STATIC_ONLY =
  /^__(?:aarch64_(?:cas|swp|ld)\w+|stack_chk_fail_local|cpu_model|cpu_indicator_init|riscv_(?:save|restore)_\d+)$/;
/** Android has no shared libgcc, so there the same goes for arithmetic, emulated TLS and the unwinder. */
const STATIC_ON_ANDROID = /^(?:__[a-z]+(?:[sdt]i|[hsdtx][fc])\d?|__emutls_get_address|_Unwind_Resume)$/;

export async function linkSo(workspace: Workspace, slice: OutputSlice): Promise<FinalLinks> {
  const { settings } = workspace;
  const { output, installName = basename(output), sdk } = settings;
  if (sdk !== undefined) requireSysroot(sdk);
  const file = await writePrelinked(workspace, slice);
  const system = systemOf(file);
  const tool = await chooseTool(workspace, file.architecture, system);
  const path = workspace.path("linked.so");
  const flags = [
    ...["-soname", installName, "--build-id=sha1", "--eh-frame-hdr", "--exclude-libs", "ALL"],
    ...pageFlags(file.architecture, system),
    ...(await versionScriptFlags(workspace, file)),
  ];
  const inputs = isCompiler(tool)
    ? compilerInputs(tool, file, system, settings)
    : await bareInputs(workspace, tool, file, system);
  const diagnostics = await workspace.link(
    [...tool.command, "-shared", ...forLinker(tool, flags), "-o", path, ...inputs],
    "Build the inputs with -fPIC, add the libraries that they lack with --ldflag, or give the target's compiler with --linker.",
  );
  const unbound = isCompiler(tool) || sdk !== undefined ? [] : file.imports.filter((name) => !isLinkerMade(name));
  if (unbound.length > 0) {
    diagnostics.push(
      note("imports-unbound", {
        ...listing("there is no sysroot, so the .so's imports are looked up at run time", unbound),
        remedy: "To bind them now, give the target's C compiler with --linker, or its sysroot with --sdk.",
      }),
    );
  }
  return { images: [{ contents: [await wholeFile(path)], versions: [] }], diagnostics };
}

/** 64-bit Android may run with 16 KB pages, and other arm64 Linux with 64 KB pages, which suits Android too. */
function pageFlags(architecture: string, system: ElfSystem): string[] {
  if (system === "android" && (architecture === "aarch64" || architecture === "x86_64")) {
    return ["-z", "max-page-size=16384", "-z", "common-page-size=16384"];
  }
  return architecture === "aarch64" ? ["-z", "max-page-size=65536"] : [];
}

/** A compiler knows the start files and libraries of its own system, and must not give them to code for another. */
async function chooseTool(workspace: Workspace, architecture: string, system: ElfSystem): Promise<Tool> {
  const { settings } = workspace;
  const named = await namedTool(workspace, "elf");
  if (named !== undefined && namedLinker(settings)?.origin === "--linker") return named;
  const isHost = isHostMachine(architecture) && (system === "gcc-linux" || system === "unknown");
  const compilers = isHost ? ["cc", "gcc", "clang"] : system === "gcc-linux" ? [gnuName("gcc", architecture)] : [];
  const tool =
    (await findTool(workspace, settings.sdk === undefined ? compilers : [], ["gcc", "clang"])) ??
    named ??
    (await findTool(workspace, ["ld.lld"], ["ld.lld"]));
  if (tool !== undefined) return tool;
  throw new ArweldError("missing-tool", {
    place: settings.output,
    reason: `a .so needs ld.lld or a C compiler for ${architecture}, and neither is on PATH`,
    remedy: "Install lld, or give the path of the target's compiler or linker with --linker.",
  });
}

/** Some linkers export names of their own, such as `_end`, and every version that a symbol has must be declared. */
async function versionScriptFlags(workspace: Workspace, { exports }: PrelinkedFile): Promise<string[]> {
  if (workspace.settings.ldflags.some((flag) => flag.includes("-version-script"))) return [];
  const versions = new Set(exports.flatMap((name) => /@([\w.$]+)$/.exec(name)?.[1] ?? []));
  // A quoted name has no escapes, so one that would end the quote becomes a pattern.
  const entryOf = (name: string): string =>
    /["\\\p{Cc}]/u.test(name)
      ? Buffer.from(name)
          .toString("latin1")
          .replace(/\W|^\d/g, "?")
      : `"${name}"`;
  const globals = exports.length === 0 ? "" : `global:\n${exports.map((name) => `${entryOf(name)};\n`).join("")}`;
  const script =
    versions.size > 0 ? [...versions].map((name) => `${name} {};\n`).join("") : `{\n${globals}local: *;\n};\n`;
  return [`--version-script=${await workspace.write("exports.map", script)}`];
}

function compilerInputs(tool: Tool, file: PrelinkedFile, system: ElfSystem, { sdk, ldflags }: Settings): string[] {
  const cxx = cxxLibrary(file, system);
  const libraries = [...(cxx ? [`-l${cxx}`] : []), "-lm", "-ldl", "-pthread"];
  if (file.imports.some((name) => name.startsWith("__android_log_"))) libraries.push("-llog");
  if (system !== "android" && file.imports.some((name) => name.startsWith("__atomic_"))) libraries.push("-latomic");
  return [
    ...(sdk === undefined ? [] : [`--sysroot=${sdk}`]),
    file.path,
    ...userFlags(tool, ldflags),
    ...forLinker(tool, ["--as-needed"]),
    ...libraries,
  ];
}

async function bareInputs(workspace: Workspace, tool: Tool, file: PrelinkedFile, system: ElfSystem): Promise<string[]> {
  const { output, sdk, ldflags } = workspace.settings;
  const { flags = [], startFiles = [] } = sdk === undefined ? {} : readSysroot(sdk, file, system);
  const missing = file.imports.filter(
    (name) => STATIC_ONLY.test(name) || (system === "android" && STATIC_ON_ANDROID.test(name)),
  );
  if (sdk === undefined) missing.push(...file.imports.filter((name) => /^(?:atexit|at_quick_exit)$/.test(name)));
  if (missing.length > 0 && !ldflags.some((flag) => /^-l|\.[ao]$/.test(flag))) {
    throw new ArweldError("missing-tool", {
      place: output,
      reason: `the code needs ${listNames(missing)} from its compiler's static libraries, so the .so could fail to load`,
      remedy: "Give the target's C compiler with --linker, or pass those libraries with --ldflag.",
    });
  }
  // Without start files nothing unregisters the destructors at dlclose, so their code has to stay mapped.
  const noDelete = startFiles.length === 0 && file.imports.includes("__dso_handle") ? ["-z", "nodelete"] : [];
  const stubs = system === "android" && sdk === undefined ? await androidStubs(workspace, tool, file) : [];
  return [...noDelete, ...startFiles.slice(0, 1), file.path, ...ldflags, ...flags, ...stubs, ...startFiles.slice(1)];
}
