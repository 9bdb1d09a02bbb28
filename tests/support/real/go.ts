import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { cachedFolder, fingerprint } from "../cache.js";
import { MACOS_X86_64 } from "../macho/target.js";
import { ON_MAC, runTool, tool } from "../tools.js";

/** What cgo's runtime asks of Apple's headers and of its test link, beyond what glibc has. */
const WITHOUT_SDK = [
  ...["-D_GNU_SOURCE", "-Dpthread_get_stacksize_np(t)=0", "-Dpthread_get_stackaddr_np(t)=0", "-w"],
  ...["-Qunused-arguments", "-fuse-ld=lld", "-nostdlib", "-Wl,-undefined,dynamic_lookup"],
];

/** A C archive for macOS on x86_64, with Go's runtime and debug info, that exports `int sdk_next(int)`. */
export async function goLibrary(): Promise<string> {
  const source = `package main
import "C"
//export sdk_next
func sdk_next(n C.int) C.int { return n + 1 }
func main() {}
`;
  const compiler = [...(await MACOS_X86_64.compiler("c")), ...(ON_MAC ? [] : WITHOUT_SDK)];
  const script = `#!/bin/bash\nexec ${compiler.map((word) => `'${word}'`).join(" ")} "\${@/#-lpthread/-w}"\n`;
  const folder = await cachedFolder(`go-${fingerprint([await runTool("go", ["version"]), source])}`, async (draft) => {
    await writeFile(join(draft, "go.mod"), "module sdk\n");
    await writeFile(join(draft, "main.go"), source);
    await writeFile(join(draft, "cc"), script, { mode: 0o755 });
    const target = { GOOS: "darwin", GOARCH: "amd64", CGO_ENABLED: "1", CC: join(draft, "cc") };
    const offline = { GOPROXY: "off", GOTOOLCHAIN: "local", GOCACHE: join(draft, "cache") };
    const flags = ["-buildmode=c-archive", "-buildvcs=false", `-ldflags=-extar=${tool("llvm-ar")}`];
    await runTool("go", ["build", ...flags, "-o", "libsdk.a"], { cwd: draft, env: { ...target, ...offline } });
    await rm(offline.GOCACHE, { recursive: true });
  });
  return join(folder, "libsdk.a");
}
