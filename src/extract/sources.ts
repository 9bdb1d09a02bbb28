import { statSync } from "node:fs";
import { BundleFolder } from "../io/bundle-folder.js";
import { readFailure } from "../io/file-errors.js";
import { absoluteIfPossible } from "../io/paths.js";
import type { LibrarySource } from "../model/member.js";
import { openFramework } from "./bundles/framework.js";
import { openXcframework } from "./bundles/xcframework.js";
import type { SliceChoice } from "./slice-choice.js";

/** The files that the inputs stand for: themselves, a framework's binary, or each library of an xcframework. */
export async function findSources(inputs: readonly string[], choice: SliceChoice): Promise<LibrarySource[]> {
  const sources: LibrarySource[] = [];
  // Link lines repeat a library to break a cycle; it is still one library.
  for (const [absolute, path] of new Map(inputs.map((input) => [absoluteIfPossible(input), input]))) {
    if (!/\.(?:xc)?framework$/.test(absolute) || !isFolder(path)) {
      sources.push({ path });
      continue;
    }
    const bundle = new BundleFolder(path.endsWith(".") ? absolute : path.replace(/[\\/]+$/, ""));
    if (absolute.endsWith(".framework")) {
      sources.push(openFramework(bundle, bundle.root));
    } else {
      sources.push(...(await openXcframework(bundle, choice)));
    }
  }
  return [...new Map(sources.map((source) => [absoluteIfPossible(source.path), source])).values()];
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch (error) {
    throw readFailure(error, path, "the bundle");
  }
}
