/** An archive of the given name fields and contents, for layouts that no archiver agrees to write. */
export function rawArchive(members: readonly (readonly [nameField: string, contents: string | Buffer])[]): Buffer {
  const parts = members.flatMap(([nameField, contents]) => {
    const size = Buffer.byteLength(contents);
    const header = `${nameField.padEnd(16)}${"1700000000  501   20    100644  "}${String(size).padEnd(10)}\`\n`;
    return [header, contents, "\n".repeat(size % 2)];
  });
  return Buffer.concat(["!<arch>\n", ...parts].map((part) => Buffer.from(part)));
}
