import { dataViewOf } from "../../formats/bytes.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { isImageInfo } from "../../formats/macho/section.js";
import { ArweldError, malformed, unsupported } from "../../messages/errors.js";
import { type Fragment, type ImageInfo, type ObjectPlan, syntheticFragment, wholeContribution } from "./plan.js";

const SIZE = 8;
const SIGNED_CLASS_RO = 0x10;
const IS_SIMULATED = 0x20;
const HAS_CATEGORY_CLASS_PROPERTIES = 0x40;
/** Garbage collection, and flags that only dyld sets. */
const UNKNOWN_FLAGS = 0x8f;
const swiftAbiOf = (flags: number): number => (flags >>> 8) & 0xff;
const swiftLanguageOf = (flags: number): number => flags >>> 16;

export function readImageInfo({ sections, place }: MachOObject): ImageInfo | undefined {
  const section = sections.find((candidate) => isImageInfo(candidate) && candidate.size > 0);
  if (section === undefined) return undefined;
  if (section.contents.length < SIZE) throw malformed(place, "__objc_imageinfo is cut short");
  const view = dataViewOf(section.contents);
  const [version, flags] = [view.getUint32(0, true), view.getUint32(4, true)];
  if (version !== 0 || flags & UNKNOWN_FLAGS) {
    throw unsupported(place, `__objc_imageinfo of version ${version} with flags 0x${flags.toString(16)}`);
  }
  const hasCategories = sections.some(({ name, size }) => name.startsWith("__objc_catlist") && size > 0);
  return { segment: section.segment, sectionFlags: section.flags, flags, hasCategories };
}

type PlacedInfo = ImageInfo & { readonly place: string };

/** Linkers read one record per object, so there is one for all the inputs, merged as ld64 would. */
export function mergeImageInfo(plans: readonly ObjectPlan[]): Fragment[] {
  const infos = plans.flatMap(({ imageInfo, place }) => (imageInfo === undefined ? [] : [{ ...imageInfo, place }]));
  if (infos.length === 0) return [];
  const swift = infos.filter(({ flags }) => swiftAbiOf(flags) !== 0);
  requireAgreement(swift, (flags) => `Swift ABI version ${swiftAbiOf(flags)}`);
  requireAgreement(infos, (flags) => `${flags & SIGNED_CLASS_RO ? "signed" : "unsigned"} class_ro_t pointers`);

  let flags = infos.reduce(
    (all, info) => all | (info.flags & (SIGNED_CLASS_RO | IS_SIMULATED | HAS_CATEGORY_CLASS_PROPERTIES)),
    0,
  );
  // The runtime would read a field that older categories lack.
  if (infos.some((info) => info.hasCategories && !(info.flags & HAS_CATEGORY_CLASS_PROPERTIES))) {
    flags &= ~HAS_CATEGORY_CLASS_PROPERTIES;
  }
  const languages = new Set(infos.map((info) => swiftLanguageOf(info.flags)).filter((version) => version !== 0));
  flags |= swiftAbiOf(swift.at(0)?.flags ?? 0) << 8;
  flags |= languages.size === 0 ? 0 : Math.min(...languages) << 16;

  const source = new Uint8Array(SIZE);
  dataViewOf(source).setInt32(4, flags, true);
  const [{ segment, sectionFlags, place }] = infos;
  const section = { segment, name: "__objc_imageinfo", flags: sectionFlags, size: SIZE, alignment: 4 };
  return [syntheticFragment(place, [wholeContribution(0, section, source)])];
}

function requireAgreement(infos: readonly PlacedInfo[], describe: (flags: number) => string): void {
  const other = infos.find(({ flags }) => describe(flags) !== describe(infos[0].flags));
  if (other === undefined) return;
  throw new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `it is built with ${describe(other.flags)}, but ${infos[0].place} with ${describe(infos[0].flags)}`,
    remedy: "Build both with the same compiler and settings.",
  });
}
