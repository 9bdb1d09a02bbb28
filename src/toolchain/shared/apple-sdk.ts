// Supplies the system libraries that a dylib links against: those of an SDK if there is one, or else stubs that only
// name them.
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { APPLE_PLATFORMS, applePlatform } from "../../formats/macho/platform.js";
import { ArweldError } from "../../messages/errors.js";
import { locateProgram } from "../find-program.js";
import type { Workspace } from "../workspace.js";
import { isCxxImport, type PrelinkedFile } from "./prelinked-file.js";

/** What a compiler would add to the link, each with the imports that call for it. */
const RUNTIMES = [
  { name: "c++", installName: "/usr/lib/libc++.1.dylib", supplies: (name: string) => isCxxImport(name.slice(1)) },
  { name: "objc", installName: "/usr/lib/libobjc.A.dylib", supplies: (name: string) => /^_+(?:objc|OBJC)_/.test(name) },
];

/** The SDK that --sdk, SDKROOT or xcrun gives for a platform, if any. */
export async function findSdk(workspace: Workspace, platform: number | undefined): Promise<string | undefined> {
  const { sdk } = workspace.settings;
  if (sdk !== undefined) return requireSdk(sdk, "--sdk");
  const wanted = applePlatform(platform)?.sdk;
  const { SDKROOT = "" } = process.env;
  // Xcode sets SDKROOT for the app's platform, whatever a script builds, and it may be a name rather than a path. So
  // one that names a platform counts only if it is a path and the platform is this slice's.
  const stated = /^[a-z]+/.exec(basename(SDKROOT).toLowerCase())?.[0];
  const namesPlatform = APPLE_PLATFORMS.some((known) => known.sdk === stated);
  const suitsSlice = !namesPlatform || (stated === wanted && SDKROOT !== basename(SDKROOT));
  if (SDKROOT !== "" && suitsSlice) return requireSdk(SDKROOT, "SDKROOT");

  const xcrun = locateProgram("xcrun");
  if (xcrun === undefined || wanted === undefined) return undefined;
  const { failure, stdout } = await workspace.attempt([xcrun, "--sdk", wanted, "--show-sdk-path"]);
  return failure === undefined && stdout.trim() !== "" ? requireSdk(stdout.trim(), "xcrun") : undefined;
}

function requireSdk(path: string, place: string): string {
  if (["tbd", "dylib"].some((extension) => existsSync(join(path, "usr/lib", `libSystem.${extension}`)))) return path;
  throw new ArweldError("missing-tool", {
    place,
    reason: `"${path}" is no Apple SDK: it has no usr/lib/libSystem.tbd`,
    remedy: "Give the path that xcrun --show-sdk-path prints, or name no SDK to have imports looked up at run time.",
  });
}

export function sdkFlags(sdk: string, platform: number | undefined, { imports }: PrelinkedFile): string[] {
  const support = applePlatform(platform)?.variant === "maccatalyst" ? ["/System/iOSSupport"] : [];
  const folders = [
    ...support.flatMap((root) => [`-F${root}/System/Library/Frameworks`, `-L${root}/usr/lib`]),
    ...[...support, ""].map((root) => `-L${root}/usr/lib/swift`),
  ];
  return [
    ...["-syslibroot", sdk],
    ...folders.filter((flag) => existsSync(join(sdk, flag.slice("-L".length)))),
    ...RUNTIMES.filter(({ supplies }) => imports.some(supplies)).map(({ name }) => `-l${name}`),
    "-lSystem",
  ];
}

/** dyld loads only a dylib that loads libSystem, and a stub is enough to say so. */
export async function stubFlags(
  workspace: Workspace,
  platforms: readonly number[],
  { architecture, folder, imports }: PrelinkedFile,
): Promise<string[]> {
  const known = platforms.length > 0 ? platforms : APPLE_PLATFORMS.map(({ number }) => number);
  const targets = known.map((platform) => `${architecture}-${applePlatform(platform)?.tbd ?? `<${platform}>`}`);
  const stubs = [
    ...RUNTIMES.filter(({ supplies }) => imports.some(supplies)).map((runtime) => ({ ...runtime, symbols: "" })),
    { name: "System", installName: "/usr/lib/libSystem.B.dylib", symbols: "dyld_stub_binder" },
  ];
  // -Z keeps the host's own library folders out of the search.
  const flags = ["-Z", "-undefined", "dynamic_lookup", "-ignore_auto_link"];
  for (const { name, installName, symbols } of stubs) {
    const list = `targets: [ ${targets.join(", ")} ]`;
    const lines = ["--- !tapi-tbd", "tbd-version: 4", list, `install-name: '${installName}'`];
    if (symbols !== "") lines.push("exports:", `  - ${list}`, `    symbols: [ ${symbols} ]`);
    flags.push(await workspace.write(`${folder}/stubs/lib${name}.tbd`, `${lines.join("\n")}\n...\n`));
  }
  return flags;
}
