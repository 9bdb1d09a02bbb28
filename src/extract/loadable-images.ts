// From a path that a user gives `deps` to the Mach-O images that it stands for.
import { statSync } from "node:fs";
import { join, parse } from "node:path";
import { isElfImage } from "../formats/elf/image.js";
import { readFatEntries } from "../formats/fat.js";
import { type ByteSource, identify, MAGIC_SIZE } from "../formats/identify.js";
import { type MachOImage, readMachOImages } from "../formats/macho/image.js";
import { isDictionary, parsePropertyList } from "../formats/property-list.js";
import { BundleFolder } from "../io/bundle-folder.js";
import { readFailure } from "../io/file-errors.js";
import { absoluteIfPossible, withoutFinalSeparators } from "../io/paths.js";
import { readPropertyListFile } from "../io/text/property-list-file.js";
import { ArweldError } from "../messages/errors.js";
import { withInputFile } from "./input-file.js";
import { fileSource } from "./linked-images.js";
import { refuseLookalike } from "./mix-ups.js";
import type { SliceChoice } from "./slice-choice.js";
import { findSources } from "./sources.js";

export interface ImageFile {
  readonly path: string;
  /** One for each architecture. */
  readonly images: readonly MachOImage[];
}

/** An xcframework has a file for each platform, less those that `choice` passes over. All else has one. */
export async function openImageFiles(input: string, choice: SliceChoice): Promise<ImageFile[]> {
  const sources = await findSources([await binaryOfBundle(input)], choice);
  return sources.filter(({ passedOver }) => !passedOver).map(({ path }) => openImageFile(path));
}

function openImageFile(path: string): ImageFile {
  const source = fileSource(path, "the image");
  refuseLookalike(source, path);
  const images = readMachOImages(source, path);
  if (images.length > 0) return { path, images };
  const [reason, remedy] = describeMixUp(source, path);
  throw new ArweldError("not-a-library", { place: path, reason, remedy });
}

function describeMixUp(source: ByteSource, path: string): [reason: string, remedy: string] {
  const kindAt = (offset: number): string => identify(source.read(offset, MAGIC_SIZE));
  const kind = kindAt(0) === "fat" ? kindAt(readFatEntries(source, path).at(0)?.offset ?? 0) : kindAt(0);
  if (isElfImage(source))
    return ["this is an ELF file, which dyld does not load", "arweld inspect lists the libraries that it needs."];
  if (kind === "archive" || kind === "thin-archive") {
    return [
      "this is a static library, which is linked and never loaded",
      "To check its imports, merge it with --no-undefined.",
    ];
  }
  return [
    "this is no Mach-O dylib, bundle or program",
    "Pass one of those, or the framework or app that holds it, unpacked.",
  ];
}

/** The program of an app, an extension or a plug-in. Any other path, a framework's too, is returned as it is. */
async function binaryOfBundle(input: string): Promise<string> {
  const { name, ext } = parse(absoluteIfPossible(input));
  try {
    if (!statSync(input).isDirectory() || ext === ".framework" || ext === ".xcframework") return input;
  } catch (error) {
    throw readFailure(error, input, "the image");
  }
  const bundle = new BundleFolder(withoutFinalSeparators(input));
  // On macOS all of a bundle lies in Contents.
  const contents = bundle.find(bundle.root, "Contents");
  const plist = bundle.find(contents ?? bundle.root, "Info.plist");
  const executable = (plist && (await executableNamedIn(plist))) ?? name;
  const binary = bundle.find(contents === undefined ? bundle.root : join(contents, "MacOS"), executable);
  if (binary !== undefined) return binary;
  throw new ArweldError("not-a-library", {
    place: input,
    reason: `this folder is no framework, and has no program named ${executable}`,
    remedy: "Pass a framework, an xcframework or an app, or the binary itself.",
  });
}

async function executableNamedIn(path: string): Promise<string | undefined> {
  const range = withInputFile(path, path, "the property list", (file) => file.range);
  const plist = await parsePropertyList(await readPropertyListFile(range));
  return isDictionary(plist) && typeof plist.CFBundleExecutable === "string" ? plist.CFBundleExecutable : undefined;
}
