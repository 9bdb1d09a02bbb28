// Links one architecture of a dylib as a compiler's driver would, and reads back what the linker made of it.
import { dirname, join } from "node:path";
import { S_MOD_INIT_FUNC_POINTERS, SECTION_TYPE } from "../../formats/macho/constants.js";
import { architectureName, type Cpu } from "../../formats/macho/cpu.js";
import { MachOImage } from "../../formats/macho/image.js";
import { platformName, type PlatformVersion } from "../../formats/macho/platform.js";
import { MachOObject } from "../../formats/macho/read.js";
import { type FileRange, onDemand } from "../../io/file-range.js";
import type { Diagnostic } from "../../messages/diagnostics.js";
import { ArweldError } from "../../messages/errors.js";
import type { LinkedVersions } from "../../pack/final-link.js";
import type { OutputSlice } from "../../pack/pack.js";
import { symbolList, targetFlags } from "../apple-flags.js";
import { lookedUpAtRunTime, wholeFile } from "../read-back.js";
import type { Tool } from "../tools.js";
import { describeFailure, warningsOf, type Workspace } from "../workspace.js";
import { sdkFlags, sdkVersionFor } from "./apple-sdk.js";
import { compilerRuntime, swiftFolders } from "./apple-toolchain.js";
import { minimumOsFor } from "./deployment.js";
import { imageName, installNameFor, runPaths, versionFlags } from "./dylib-identity.js";
import { hasSwift } from "./implied-libraries.js";
import { requestsIn } from "./library-requests.js";
import type { LinkEnvironment } from "./link-environment.js";
import { type PrelinkedFile, writePrelinked } from "./prelinked-file.js";
import { refuseStaticOnly } from "./static-only.js";
import { stubFlags } from "./system-stubs.js";

/** Apple's ld says this of every link without an SDK. The note on unbound imports says more, and only if there are any. */
const LOOKUP_IS_DEPRECATED = /^ld: warning: -undefined dynamic_lookup is deprecated\b/;
/** libstdc++ sorts by insertion up to this many. */
const LONGEST_STABLE_SORT = 16;

/** One architecture of a dylib, in the workspace. */
export interface LinkedSlice {
  readonly cpu: Cpu;
  readonly range: FileRange;
  readonly versions: readonly LinkedVersions[];
  /** The folder of the object that its debug map names. dsymutil must run there. */
  readonly objectFolder: string;
  readonly debugSections: readonly string[];
  /** The imports that name no library, and are looked up at run time. */
  readonly unbound: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
}

export async function linkSlice(
  workspace: Workspace,
  environment: LinkEnvironment,
  slice: OutputSlice,
): Promise<LinkedSlice> {
  const { settings } = workspace;
  const file = await writePrelinked(workspace, slice);
  const { architecture } = file;
  const object = new MachOObject(file.bytes, file.path);
  const versions = versionsFor(workspace, environment, slice, object);
  // The file's name goes into its UUID and its signature.
  const path = await workspace.write(`${file.folder}/linked/${imageName(settings)}`, "");
  const command = [
    ...environment.tool.command,
    ...targetFlags(environment.tool, architecture, versions),
    ...["-dylib", "-o", path],
    ...(await linkFlags(workspace, environment, versions, file, object)),
  ];
  const outcome = await workspace.attempt(command);
  if (outcome.failure !== undefined) {
    refuseStaticOnly(importsNamedIn(outcome.output, file), architecture, versions.at(0), settings);
    throw new ArweldError("linker-failed", {
      reason: describeFailure(outcome),
      remedy: "Add the libraries and frameworks that it lacks with --ldflag, or choose another linker with --linker.",
    });
  }

  const range = await wholeFile(path);
  const image = new MachOImage(onDemand(range), path);
  requireArchitecture(image.cpu, architecture, environment.tool);
  requireRightOrdinals(image, environment.tool);
  const unbound = lookedUpAtRunTime(image);
  refuseStaticOnly(unbound, architecture, image.platforms.at(0), settings);
  const lines = outcome.output.split(" | ").filter((line) => !LOOKUP_IS_DEPRECATED.test(line));
  return {
    cpu: image.cpu,
    range,
    versions: image.platforms.slice(0, 1).map(({ minimumOs, sdk }) => ({ architecture, minimumOs, sdk })),
    objectFolder: dirname(file.path),
    debugSections: object.sections.map(({ name }) => name).filter((name) => name.startsWith("__debug_")),
    unbound,
    diagnostics: warningsOf({ ...outcome, output: lines.join(" | ") }),
  };
}

function versionsFor(
  { settings }: Workspace,
  { sdk, ldflags }: LinkEnvironment,
  { target }: OutputSlice,
  object: MachOObject,
): PlatformVersion[] {
  // An object for both macOS and Mac Catalyst goes into each one's framework, and is then for that one alone.
  const stated = object.platforms.filter(({ platform }) => target.platforms.includes(platformName(platform)));
  if (stated.length === 0 && !ldflags.includes("-platform_version")) {
    throw new ArweldError("incompatible-inputs", {
      place: settings.output,
      reason: "no member says which platform it is for",
      remedy: "Pass --ldflag=-platform_version, and its three values each with --ldflag.",
    });
  }
  return stated.map((version) => ({
    platform: version.platform,
    minimumOs: minimumOsFor(version, architectureName(object.cpu), installNameFor(settings, version.platform)),
    sdk: (sdk && sdkVersionFor(sdk, version.platform)) ?? version.sdk,
  }));
}

/** The user's flags come after those that they may override, and before the system's libraries. */
async function linkFlags(
  workspace: Workspace,
  { tool, platform, sdk, toolchains, ldflags }: LinkEnvironment,
  versions: readonly PlatformVersion[],
  file: PrelinkedFile,
  object: MachOObject,
): Promise<string[]> {
  const { settings } = workspace;
  const runtime = await compilerRuntime(toolchains, platform, file);
  const libraries = {
    ldflags,
    autoLinked: requestsIn(object.linkerOptions.flat()),
    swiftFolders: swiftFolders(toolchains, platform),
  };
  // Apple's ld takes a name that begins with `l` for a label, even a global one, and warns if told to export it.
  const exports = file.exports.filter((name) => tool.kind !== "apple-ld" || !name.startsWith("l"));
  // dyld refuses an image that has a run path twice.
  const givenRunPaths = ldflags.filter((_, i) => ldflags[i - 1] === "-rpath");
  const rpathFlags = (paths: readonly string[]): string[] =>
    paths.flatMap((path) => (givenRunPaths.includes(path) ? [] : ["-rpath", path]));
  return [
    ...["-install_name", installNameFor(settings, platform), ...versionFlags(settings)],
    ...rpathFlags(runPaths(settings, versions.at(0), hasSwift(file))),
    ...initializerFlags(tool, object),
    ...["-oso_prefix", join(dirname(file.path), "/")],
    ...["-exported_symbols_list", await workspace.write(`${file.folder}/exports.txt`, symbolList(exports))],
    file.path,
    ...ldflags,
    ...(sdk === undefined
      ? await stubFlags(workspace, versions, file, libraries)
      : sdkFlags(sdk, platform, file, libraries)),
    ...runtime.flags,
    ...rpathFlags(runtime.runPaths),
  ];
}

/**
 * With chained fixups, ld64 turns the initializers into offsets that all compare equal, and then sorts them. Built for
 * Linux, with libstdc++, that sort shuffles any but a short list. Without chained fixups they stay pointers, in order.
 */
function initializerFlags({ kind }: Tool, { sections, pointerSize }: MachOObject): string[] {
  if (kind !== "apple-ld" || process.platform === "darwin") return [];
  const lists = sections.filter(({ flags }) => (flags & SECTION_TYPE) === S_MOD_INIT_FUNC_POINTERS);
  const count = lists.reduce((sum, { size }) => sum + size / pointerSize, 0);
  return count > LONGEST_STABLE_SORT ? ["-no_fixup_chains"] : [];
}

/** The imports that a linker's message names. ld64.lld may leave out the leading underscore. */
function importsNamedIn(message: string, { imports, weakImports }: PrelinkedFile): string[] {
  const words = new Set(message.split(/[^\w$]+/));
  return [...imports, ...weakImports].filter((name) => words.has(name) || words.has(name.slice(1)));
}

/**
 * ld64.lld 19 writes two load commands for a re-exported library and counts them as one, so each import from a later
 * library is sought in the one before it. That shows in the last library, which is then left with no imports.
 */
function requireRightOrdinals(image: MachOImage, { kind, command }: Tool): void {
  const { libraries } = image;
  const repeat = libraries.findIndex(({ name, reexported }, i) => reexported && libraries[i - 1]?.name === name);
  if (kind !== "ld64.lld" || repeat < 0) return;
  const highest = image.imports().reduce((most, { ordinal }) => Math.max(most, ordinal), 0);
  if (highest <= repeat || highest === libraries.length) return;
  throw new ArweldError("linker-failed", {
    reason: `${command[0]} misnumbered the libraries after the re-exported ${libraries[repeat].name}, so the dylib would not load`,
    remedy: "Link with Apple's ld, or link that library without re-exporting it.",
  });
}

/** ld64.lld accepts `-arch arm64e`, and then writes a plain arm64 image whose pointers nothing signs. */
function requireArchitecture(cpu: Cpu, architecture: string, { command }: Tool): void {
  if (architectureName(cpu) === architecture) return;
  throw new ArweldError("linker-failed", {
    reason: `${command[0]} cannot link ${architecture}: it wrote an image for ${architectureName(cpu)}`,
    remedy: "Link with Apple's ld, or choose the other architectures with --arch.",
  });
}
