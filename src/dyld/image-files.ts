// Opens the files that dyld would try, and takes from each the slice that a process can load, or says why none can.
import { statSync } from "node:fs";
import { sep } from "node:path";
import { identify, MAGIC_SIZE } from "../formats/identify.js";
import { architectureName } from "../formats/macho/cpu.js";
import { type MachOImage, readMachOImages } from "../formats/macho/image.js";
import { platformName } from "../formats/macho/platform.js";
import { realPathOf } from "../io/bundle-folder.js";
import { errorCodeOf, readFailure } from "../io/file-errors.js";
import { onDemand, stampOf } from "../io/file-range.js";
import { ArweldError } from "../messages/errors.js";
import { loadableArchitectures, loadablePlatforms, type ProcessTarget, repeatedCommand } from "./platform-rules.js";
import type { Loader } from "./search-order.js";

/** Why a path gave no library, in words that follow the path. */
export interface Refusal {
  readonly reason: string;
}

const ABSENT = ["ENOENT", "ENOTDIR"];

/** The path by which dyld knows an image, and from which `@loader_path` starts. */
export function canonicalPath(path: string): string {
  return realPathOf(path).replaceAll(sep, "/");
}

/** dyld goes on to the next path whatever is wrong with this one, so a damaged file is a refusal too. */
export function openDylib(path: string, target: ProcessTarget): Loader | Refusal {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return { reason: "not a file" };
    const source = onDemand({ file: { path, stamp: stampOf(stats) }, offset: 0, size: stats.size });
    const images = readMachOImages(source, path);
    if (images.length === 0) {
      return { reason: identify(source.read(0, MAGIC_SIZE)) === "archive" ? "a static library" : "not a Mach-O dylib" };
    }
    const image = loadableSlice(images, target);
    if ("reason" in image) return image;
    const reason = image.kind === "dylib" ? repeatedCommand(image) : `a ${image.kind}, not a dylib`;
    return reason === undefined ? { path: canonicalPath(path), image } : { reason };
  } catch (thrown) {
    if (ABSENT.includes(errorCodeOf(thrown) ?? "")) return { reason: "no such file" };
    const error = readFailure(thrown, path, "it");
    if (!(error instanceof ArweldError)) throw error;
    return { reason: error.code === "malformed-input" ? `damaged: ${error.reason}` : error.reason };
  }
}

export function loadableSlice(images: readonly MachOImage[], target: ProcessTarget): MachOImage | Refusal {
  const architectures = images.map(({ cpu }) => architectureName(cpu));
  const best = loadableArchitectures(target).find((name) => architectures.includes(name));
  if (best === undefined) return { reason: `it has ${architectures.join(", ")} but no ${target.architecture}` };
  const image = images[architectures.indexOf(best)];
  const platforms = image.platforms.map(({ platform }) => platform);
  if (target.platform === undefined || platforms.length === 0) return image;
  if (loadablePlatforms(target).some((platform) => platforms.includes(platform))) return image;
  return { reason: `built for ${platforms.map(platformName).join(" and ")}, not ${platformName(target.platform)}` };
}
