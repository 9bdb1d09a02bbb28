// Chooses each platform's SDK: from what --sdk names, or else from SDKROOT or xcrun.
import { realpathSync } from "node:fs";
import { basename, join } from "node:path";
import { applePlatform } from "../../formats/macho/platform.js";
import { namesIn } from "../../io/folder-names.js";
import { ArweldError } from "../../messages/errors.js";
import { locateProgram } from "../find-program.js";
import type { Workspace } from "../workspace.js";
import { type AppleSdk, platformsNamedBy, readSdk } from "./apple-sdk.js";
import { toolchainAt } from "./apple-toolchain.js";
import { givenSdkFor, serves } from "./given-sdk.js";

/** What the values of --sdk hold. Each list has the preferred first. */
export interface GivenSdks {
  readonly sdks: readonly AppleSdk[];
  /** The `lib` folders of the toolchains that were named. */
  readonly toolchains: readonly string[];
  /** The folders with the linker and dsymutil of the Xcodes that were named. */
  readonly programFolders: readonly string[];
}

const XCODE_TOOLCHAIN = "Toolchains/XcodeDefault.xctoolchain";

/** A value is an SDK, a toolchain, or a folder of both: Xcode.app, its Developer folder or the Command Line Tools. */
export function readGivenSdks(paths: readonly string[]): GivenSdks {
  const named: AppleSdk[] = [];
  const contained: AppleSdk[] = [];
  const toolchains: string[] = [];
  const programFolders: string[] = [];
  for (const path of paths) {
    const sdk = readSdk(path);
    if (sdk !== undefined) {
      named.push(sdk);
      continue;
    }
    const developer = [join(path, "Contents/Developer"), path].find((folder) => sdksIn(folder).length > 0);
    const toolchain = toolchainAt(path);
    if (developer !== undefined) {
      contained.push(...sdksIn(developer));
      programFolders.push(...[XCODE_TOOLCHAIN, ""].map((folder) => join(developer, folder, "usr/bin")));
    } else if (toolchain !== undefined) toolchains.push(toolchain);
    else throw noSdk(path, "--sdk");
  }
  return { sdks: [...named, ...contained], toolchains, programFolders };
}

/** The newest first. */
function sdksIn(developer: string): AppleSdk[] {
  const platforms = namesIn(join(developer, "Platforms")).map((name) =>
    join(developer, "Platforms", name, "Developer"),
  );
  return [developer, ...platforms]
    .flatMap((folder) => namesIn(join(folder, "SDKs")).flatMap((name) => readSdk(join(folder, "SDKs", name)) ?? []))
    .sort((a, b) => (b.version ?? 0) - (a.version ?? 0));
}

/** The toolchain of the Xcode or the Command Line Tools in which an SDK lies. */
export function toolchainAround({ path }: AppleSdk): string[] {
  const developer = /^(.*?)(?:[\\/]Platforms[\\/][^\\/]+[\\/]Developer)?[\\/]SDKs[\\/][^\\/]+$/.exec(
    realpathSync(path),
  )?.[1];
  return developer === undefined
    ? []
    : [XCODE_TOOLCHAIN, ""].flatMap((name) => toolchainAt(join(developer, name)) ?? []);
}

/** Undefined if none was given and this machine has none. */
export async function chooseSdk(
  workspace: Workspace,
  { sdks }: GivenSdks,
  platform: number | undefined,
): Promise<AppleSdk | undefined> {
  if (sdks.length === 0) return fromEnvironment(platform) ?? fromXcrun(workspace, platform);
  return givenSdkFor(sdks, platform);
}

/**
 * Xcode sets SDKROOT for the app's platform, whatever a script builds, and it may be a name rather than a path. So one
 * that names a platform counts only if it is a path and the platform is this slice's.
 */
function fromEnvironment(platform: number | undefined): AppleSdk | undefined {
  const { SDKROOT = "" } = process.env;
  const named = platformsNamedBy(basename(SDKROOT));
  if (SDKROOT === "" || (named !== undefined && (SDKROOT === basename(SDKROOT) || !serves(named, platform))))
    return undefined;
  const sdk = requireSdk(SDKROOT, "SDKROOT");
  return serves(sdk.platforms, platform) ? sdk : undefined;
}

async function fromXcrun(workspace: Workspace, platform: number | undefined): Promise<AppleSdk | undefined> {
  const xcrun = locateProgram("xcrun");
  const wanted = applePlatform(platform)?.sdk;
  if (xcrun === undefined || wanted === undefined) return undefined;
  const { failure, stdout } = await workspace.attempt([xcrun, "--sdk", wanted, "--show-sdk-path"]);
  return failure === undefined && stdout.trim() !== "" ? requireSdk(stdout.trim(), "xcrun") : undefined;
}

function requireSdk(path: string, place: string): AppleSdk {
  const sdk = readSdk(path);
  if (sdk === undefined) throw noSdk(path, place);
  return sdk;
}

function noSdk(path: string, place: string): ArweldError {
  const others = place === "--sdk" ? " or that of Xcode" : "";
  return new ArweldError("missing-tool", {
    place,
    reason: `"${path}" is no Apple SDK: it has no usr/lib/libSystem.tbd`,
    remedy: `Give the path that xcrun --show-sdk-path prints${others}, or name no SDK to have imports looked up at run time.`,
  });
}
