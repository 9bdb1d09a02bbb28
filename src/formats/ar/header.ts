export const ARCHIVE_MAGIC = "!<arch>\n";
export const HEADER_SIZE = 60;
export const NAME_FIELD_SIZE = 16;
export const SIZE_FIELD = { start: 48, end: 58 } as const;
export const HEADER_END = "`\n";

export type ArchiveFlavor = "gnu" | "darwin" | "coff";

/** Date, owner and group are zero, so that the bytes depend on neither clock nor user. */
export function memberHeader(nameField: string, size: number, mode = "644"): string {
  const fields = [
    nameField.padEnd(NAME_FIELD_SIZE),
    "0".padEnd(12),
    "0".padEnd(6),
    "0".padEnd(6),
    mode.padEnd(8),
    String(size).padEnd(10),
  ];
  return fields.join("") + HEADER_END;
}
