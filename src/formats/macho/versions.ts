// The OS versions that a Mach-O file states, read without the rest of it.
import type { ByteSource } from "../identify.js";
import { MachOFile } from "./file.js";
import type { PlatformVersion } from "./platform.js";

export class MachOVersions extends MachOFile {
  /** Two if it is zippered, none if it is very old. */
  readonly platforms: PlatformVersion[] = [];

  constructor(source: ByteSource, place: string) {
    super(MachOFile.readCommands(source, place), place);
    this.forEachCommand((command) => {
      const version = this.platformIn(command);
      if (version !== undefined) this.platforms.push(version);
    });
  }
}
