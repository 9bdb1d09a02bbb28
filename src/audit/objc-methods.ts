import type { ObjCLists, ObjCMetadata } from "../formats/macho/objc-metadata.js";

/** The methods of a class or a category, each as its selector after a "-" or a "+". */
export function signedMethods(metadata: ObjCMetadata, { instanceMethods, classMethods }: ObjCLists): string[] {
  return [
    ...metadata.methods(instanceMethods).map(({ selector }) => `-${selector}`),
    ...metadata.methods(classMethods).map(({ selector }) => `+${selector}`),
  ];
}
