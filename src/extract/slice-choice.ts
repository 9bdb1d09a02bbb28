import { append } from "../collections/lists-by-key.js";
import { parseIdentifier } from "../formats/xcframework/platforms.js";

/** What `--arch` asks for: architectures (`arm64`), platforms (`ios-simulator`), or both (`watchos-arm64_32`). */
export class SliceChoice {
  /** Those named for no platform in particular. */
  readonly architectures: string[] = [];
  private readonly byPlatform = new Map<string, string[][]>();

  constructor(values: readonly string[]) {
    for (const value of values) {
      const identifier = parseIdentifier(value);
      if (identifier === undefined) this.architectures.push(value);
      else append(this.byPlatform, identifier.platform.name, identifier.architectures);
    }
  }

  /** Empty for all. */
  get platforms(): string[] {
    return [...this.byPlatform.keys()];
  }

  /** The architectures that were named together with this platform. */
  namedFor(platform: string): string[] {
    return this.byPlatform.get(platform)?.flat() ?? [];
  }

  /** Empty for all. Where the platform is not yet known, those of any platform. */
  architecturesFor(platform: string | undefined): readonly string[] {
    if (platform !== undefined)
      return this.namedFor(platform).length > 0 ? this.namedFor(platform) : this.architectures;
    const lists = this.platforms.map((chosen) => this.architecturesFor(chosen));
    if (lists.length === 0) return this.architectures;
    return lists.some(({ length }) => length === 0) ? [] : lists.flat();
  }

  takes(platform: string): boolean {
    return this.byPlatform.size === 0 || this.byPlatform.has(platform);
  }

  takesAny(platform: string, architectures: readonly string[]): boolean {
    const wanted = this.architecturesFor(platform);
    return this.takes(platform) && (wanted.length === 0 || wanted.some((name) => architectures.includes(name)));
  }
}
