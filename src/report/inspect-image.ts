// What `inspect` reports of one slice of a dylib, a `.so` or a program. It reads like a library with one member.
import type { InitializerReport } from "../initializers/report.js";
import type { LinkedImage } from "../model/linked-image.js";
import { isBuildPath, pathsIn, sectionRegion } from "./build-paths.js";
import { emptySizes } from "./inspect-object.js";
import { type InspectedSlice, listBuildPaths } from "./inspect-slice.js";

export function inspectImage(image: LinkedImage, withInitializers: boolean): InspectedSlice {
  const { format, architecture, platforms, minimumOs, identity, sections, place: member } = image;
  const sizes = emptySizes(image.fileSize);
  for (const { role, size } of sections) if (role !== "other") sizes[role] += size;
  const stated = [identity.installName ?? "", ...identity.runPaths, ...identity.libraries.map(({ name }) => name)];
  const paths = [
    ...stated.filter(isBuildPath).map((path) => ({ path, home: "load commands" as const })),
    ...pathsIn([
      { bytes: image.symbolStrings(), home: "symbols", texture: "strings" },
      ...sections.map((section) => sectionRegion(section.role, section.name, () => section.contents())),
    ]),
  ];
  return {
    format,
    architecture,
    platforms,
    image: identity,
    minimumOs,
    sizes,
    members: [{ member, kind: identity.kind, sizes }],
    exports: image.exports.map(({ name, weak, version, superseded }) => {
      return {
        symbol: name,
        name,
        member,
        binding: weak ? "weak" : "strong",
        hidden: false,
        version,
        superseded: superseded || undefined,
      };
    }),
    undefinedSymbols: image.imports.map(({ name, weak, library, version }) => ({
      symbol: name,
      name,
      member,
      weak,
      library,
      version,
    })),
    classes: image.classes.map(({ name, superclass, isSwift }) => ({ name, superclass, isSwift, member })),
    categories: image.categories.map((category) => ({ ...category, member })),
    requestedLibraries: [],
    buildPaths: listBuildPaths(paths.map((found) => ({ ...found, member }))),
    initializers: withInitializers ? listInitializers(image) : undefined,
  };
}

function listInitializers(image: LinkedImage): InitializerReport[] {
  const loadMethods = [
    ...image.loadingClasses().map((owner) => ({ owner, list: "__objc_nlclslist" })),
    ...image.categories
      .filter(({ methods }) => methods.includes("+load"))
      .map(({ extended, name }) => ({ owner: `${extended}(${name})`, list: "__objc_nlcatlist" })),
  ].map(({ owner, list }) => ({ symbol: `+[${owner} load]`, section: `__DATA,${list}` }));
  const functions = image.initializers().map(({ symbol, address, section }) => {
    return { symbol: symbol ?? (address === undefined ? "(unknown)" : `0x${address.toString(16)}`), section };
  });
  return [...loadMethods, ...functions].map(({ symbol, section }, i) => {
    return { number: i + 1, symbol, name: symbol, member: image.place, section };
  });
}
