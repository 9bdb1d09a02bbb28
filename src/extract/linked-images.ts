// Finds the linked images among the inputs of a command that also takes static libraries: dylibs, `.so` files, programs,
// and the binaries of dynamic frameworks and xcframeworks.
import { basename } from "node:path";
import { ElfImage, isElfImage } from "../formats/elf/image.js";
import type { ByteSource } from "../formats/identify.js";
import { readMachOImages } from "../formats/macho/image.js";
import { onDemand } from "../io/file-range.js";
import { ArweldError } from "../messages/errors.js";
import type { LinkedImage } from "../model/linked-image.js";
import type { SliceIdentity } from "../model/slice-identity.js";
import { withInputFile } from "./input-file.js";
import { SliceChoice } from "./slice-choice.js";
import { findSources } from "./sources.js";
import { summarizeElfImage, summarizeMachOImage } from "./summarize-image.js";

export interface SortedInputs {
  /** A slice each, in the order of the inputs. */
  readonly images: readonly LinkedImage[];
  /** The inputs that are no linked images, for `readSlices`. */
  readonly others: readonly string[];
}

/** `architectures` holds the values of `--arch`. */
export async function readLinkedImages(
  inputs: readonly string[],
  architectures: readonly string[],
): Promise<SortedInputs> {
  const choice = new SliceChoice(architectures);
  const images: LinkedImage[] = [];
  const others: string[] = [];
  for (const input of new Set(inputs)) {
    const paths = (await findSources([input], choice)).flatMap(({ path, passedOver }) => (passedOver ? [] : path));
    const found = paths.map(imagesIn);
    if (found.every(({ length }) => length === 0)) {
      others.push(input);
    } else {
      images.push(...chooseSlices(found.flat(), choice, input));
      // An xcframework may be static for some of its platforms.
      others.push(...paths.filter((_, i) => found[i].length === 0));
    }
  }
  return { images, others };
}

/** Those of one input's slices that `--arch` asks for. */
export function chooseSlices<T extends SliceIdentity>(slices: readonly T[], choice: SliceChoice, input: string): T[] {
  const chosen = slices.filter(({ architecture = "", platforms }) =>
    (platforms.length > 0 ? platforms : [""]).some((platform) => choice.takesAny(platform, [architecture])),
  );
  if (chosen.length > 0) return chosen;
  const offered = slices.map(({ architecture, platforms }) => [architecture, ...platforms].join(" "));
  throw new ArweldError("missing-architecture", {
    place: input,
    reason: `it has no slice that --arch asks for${offered.length > 0 ? `, only ${offered.join(", ")}` : ""}`,
    remedy: "Choose among the slices that it has.",
  });
}

/** `what` names the file's role for a message. */
export function fileSource(path: string, what: string): ByteSource {
  const { file, size } = withInputFile(path, path, what, ({ range }) => range);
  return onDemand({ file, offset: 0, size });
}

function imagesIn(path: string): LinkedImage[] {
  const source = fileSource(path, "the library");
  if (isElfImage(source)) return [summarizeElfImage(new ElfImage(source, basename(path)), path)];
  return readMachOImages(source, basename(path)).map((image) => summarizeMachOImage(image, path));
}
