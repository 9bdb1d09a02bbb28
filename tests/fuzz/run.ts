// npm run fuzz -- [MINUTES] [FIRST CASE]
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { campaign } from "./campaign.js";

const [minutes = 60, first = Math.floor(Math.random() * 2 ** 30)] = process.argv.slice(2).map(Number);
const root = await mkdtemp(join(tmpdir(), "arweld-fuzz-"));
console.log(`Fuzzing for ${minutes} minutes from case ${first}. Files that show a fault are kept in ${root}.`);
const { cases, refusals, faults } = await campaign(root, first, Infinity, Date.now() + minutes * 60_000, console.log);
console.log(`${cases} cases, ${faults.length} faults. Refusals:`, refusals);
if (faults.length > 0) process.exitCode = 1;
else await rm(root, { recursive: true });
