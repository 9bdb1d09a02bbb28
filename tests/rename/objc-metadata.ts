// What llvm-objdump reads in a file's Objective-C metadata.
import { runTool } from "../support/tools.js";

function metadataListing(file: string): Promise<string> {
  return runTool("llvm-objdump", ["--macho", "--objc-meta-data", file]);
}

/** The runtime name of each class, with repeats. A class and its metaclass must agree on it. */
export async function runtimeClasses(file: string): Promise<string[]> {
  const lists = (await metadataListing(file)).split("Contents of ").filter((part) => /^\S+__objc_classlist/.test(part));
  const classes = lists.flatMap((list) => list.split(/^[0-9a-f]{8,16} /m).slice(1));
  return classes.map((text) => [...new Set(text.match(/\S+(?=\n +baseMethods)/g))].join(" or ")).sort();
}

/** The strings that are the values of fields of one name, such as "attributes", each once. */
export async function fieldValues(file: string, field: string): Promise<string[]> {
  const values = (await metadataListing(file)).matchAll(new RegExp(`^\\s+${field} 0x\\w+ (?:\\S+ )?(\\S+)$`, "gm"));
  return [...new Set([...values].map(([, value]) => value))].sort();
}
