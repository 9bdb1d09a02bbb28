// Hides a zlib that Microsoft's own compiler built, whose objects differ from clang's in many small ways.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { merge } from "arweld";
import { afterAll, expect, test } from "vitest";
import { condaPackages } from "../support/conda.js";
import { scratchDir } from "../support/scratch.js";
import { definedGlobals } from "../support/symbols.js";
import { runTool } from "../support/tools.js";
import { msvcTarget, runUnderWine } from "../support/windows/target.js";
import { startWine } from "../support/wine.js";

const wine = await startWine(afterAll);
const dir = await scratchDir(msvcTarget(), afterAll);
const prefix = await condaPackages("zlib=1.3.1", { platform: "win-64", dependencies: false });

const DECLARATIONS = "unsigned long crc32(unsigned long, const char *, unsigned); int printf(const char *, ...);";
// A gzip file has a CRC, so zlib's own calls to crc32 count too.
const CORE = `${DECLARATIONS}
  void *gzopen(const char *, const char *); int gzprintf(void *, const char *, ...), gzread(void *, char *, unsigned), gzclose(void *);
  void sdk_run(void) {
    char text[32] = "";
    void *file = gzopen("out.gz", "wb"); gzprintf(file, "%d bottles", 99); gzclose(file);
    file = gzopen("out.gz", "rb"); gzread(file, text, 31);
    printf("%s %d %lx ", text, gzclose(file), crc32(0, "123456789", 9));
  }`;
const APP = `${DECLARATIONS} void sdk_run(void);
  unsigned long crc32(unsigned long crc, const char *bytes, unsigned size) { return 7; }
  int main(void) { sdk_run(); printf("%lx", crc32(0, "123456789", 9)); }`;
const inputs = [await dir.library("core.lib", CORE), join(prefix, "Library/lib/zlibstatic.lib")];

test.each([{ prefix: "acme_" }, { stripNames: true }])(
  "with %j, the SDK and the app each call their own crc32",
  async (options) => {
    const output = dir.path("sdk.lib");
    expect((await merge({ inputs, output, keep: ["^sdk_"], ...options })).diagnostics).toEqual([]);
    const staying = (await definedGlobals(output)).filter((name) => !/^(?:acme_|h\w{8}_h|\?\?_C@)/.test(name));
    expect([...new Set(staying)]).toEqual([
      "?_OptionsStorage@?1??__local_stdio_printf_options@@9@9",
      "__local_stdio_printf_options",
      "sdk_run",
      "snprintf",
      "vsnprintf",
    ]);
    expect(await runTool("llvm-readobj", ["--coff-directives", output])).not.toContain("exclude-symbols");
    expect((await readFile(output, "latin1")).includes("deflate_stored")).toBe(!options.stripNames);

    const program = await dir.link([output], APP, { flags: ["/debug"] });
    expect(await runUnderWine(wine, program)).toBe("99 bottles 0 cbf43926 7");
  },
);
