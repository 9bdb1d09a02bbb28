import { readFile } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { isArchive, isBsdIndex, isGnuTable, isThinArchive, readMembers } from "./archive.js";
import { isUniversal, readUniversal } from "./universal.js";

/** A loose file or an archive member, of any type. */
export interface InputFile {
  name: string;
  bytes: Buffer;
}

export async function readInputs(paths: readonly string[]): Promise<InputFile[]> {
  const files: InputFile[][] = [];
  for (const path of paths) files.push(await unpack(basename(path), await readFile(path), dirname(path)));
  return files.flat();
}

async function unpack(name: string, bytes: Buffer, folder: string): Promise<InputFile[]> {
  const files: InputFile[][] = [];
  if (isUniversal(bytes)) {
    for (const slice of readUniversal(bytes).slices) files.push(await unpack(name, slice.bytes, folder));
  } else if (isArchive(bytes) || isThinArchive(bytes)) {
    for (const member of readMembers(bytes)) {
      if (isBsdIndex(member) || isGnuTable(member)) continue;
      const memberName = Buffer.from(member.name, "latin1").toString();
      const content = isThinArchive(bytes) ? await readFile(resolve(folder, memberName)) : member.bytes;
      files.push(await unpack(`${name}@${memberName}`, content, folder));
    }
  } else {
    files.push([{ name, bytes }]);
  }
  return files.flat();
}
