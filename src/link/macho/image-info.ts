// Merges the objects' `__objc_imageinfo` records, and refuses objects whose Objective-C or Swift ABIs differ.
import {
  encodeImageInfo,
  HAS_CATEGORY_CLASS_PROPERTIES,
  IS_SIMULATED,
  readImageFlags,
  SIGNED_CLASS_RO,
} from "../../formats/macho/image-info.js";
import type { MachOObject } from "../../formats/macho/read.js";
import { isImageInfo } from "../../formats/macho/section.js";
import { ArweldError } from "../../messages/errors.js";
import { type Fragment, type ImageInfo, type ObjectPlan, syntheticFragment, wholeContribution } from "./plan.js";

export function readImageInfo({ sections, place }: MachOObject): ImageInfo | undefined {
  const section = sections.find((candidate) => isImageInfo(candidate) && candidate.size > 0);
  if (section === undefined) return undefined;
  const flags = readImageFlags(section.contents, place);
  const hasCategories = sections.some(({ name, size }) => name.startsWith("__objc_catlist") && size > 0);
  return { ...flags, segment: section.segment, sectionFlags: section.flags, hasCategories };
}

type PlacedInfo = ImageInfo & { readonly place: string };

/** Linkers read one record per object, so there is one for all the inputs, merged as ld64 would. */
export function mergeImageInfo(plans: readonly ObjectPlan[]): Fragment[] {
  const infos = plans.flatMap(({ imageInfo, place }) => (imageInfo === undefined ? [] : [{ ...imageInfo, place }]));
  if (infos.length === 0) return [];
  const swift = infos.filter(({ swiftAbi }) => swiftAbi !== 0);
  requireAgreement(
    swift,
    ({ swiftAbi }) => swiftAbi,
    (version) => `Swift ABI version ${version}`,
  );
  requireAgreement(
    infos,
    ({ flags }) => flags & SIGNED_CLASS_RO,
    (signed) => `${signed ? "signed" : "unsigned"} class_ro_t pointers`,
  );

  let flags = infos.reduce(
    (all, info) => all | (info.flags & (SIGNED_CLASS_RO | IS_SIMULATED | HAS_CATEGORY_CLASS_PROPERTIES)),
    0,
  );
  // The flag promises a field in every category. If one object's categories lack it, the runtime would read past them.
  if (infos.some((info) => info.hasCategories && !(info.flags & HAS_CATEGORY_CLASS_PROPERTIES))) {
    flags &= ~HAS_CATEGORY_CLASS_PROPERTIES;
  }
  const languages = new Set(infos.map(({ swiftLanguage }) => swiftLanguage).filter((version) => version !== 0));
  const source = encodeImageInfo({
    flags,
    swiftAbi: swift.at(0)?.swiftAbi ?? 0,
    swiftLanguage: languages.size === 0 ? 0 : Math.min(...languages),
  });
  const [{ segment, sectionFlags, place }] = infos;
  const section = { segment, name: "__objc_imageinfo", flags: sectionFlags, size: source.length, alignment: 4 };
  return [syntheticFragment(place, [wholeContribution(0, section, source)])];
}

function requireAgreement(
  infos: readonly PlacedInfo[],
  settingOf: (info: ImageInfo) => number,
  describe: (setting: number) => string,
): void {
  const other = infos.find((info) => settingOf(info) !== settingOf(infos[0]));
  if (other === undefined) return;
  throw new ArweldError("incompatible-inputs", {
    place: other.place,
    reason: `it is built with ${describe(settingOf(other))}, but ${infos[0].place} with ${describe(settingOf(infos[0]))}`,
    remedy: "Build both with the same compiler and settings.",
  });
}
