// What a worker thread runs. This is the one place that knows every task, and each one's code loads on first use.
import { serveTasks } from "../workers/serve.js";

serveTasks({
  loadMembers: async () => (await import("../extract/read-members.js")).LOAD_MEMBERS,
  indexMembers: async () => (await import("../extract/read-members.js")).INDEX_MEMBERS,
  listMachOAtoms: async () => (await import("../link/macho/live/list-atoms.js")).LIST_MACHO_ATOMS,
  planMachO: async () => (await import("../link/macho/plan-object.js")).PLAN_MACHO,
  writeMachO: async () => (await import("../link/macho/write-object.js")).WRITE_MACHO,
  graphElf: async () => (await import("../link/elf/live/find-live.js")).GRAPH_ELF,
  planElf: async () => (await import("../link/elf/plan-object.js")).PLAN_ELF,
  writeElf: async () => (await import("../link/elf/write-object.js")).WRITE_ELF,
  renameMachO: async () => (await import("../rename/macho/rename.js")).RENAME_MACHO,
  renameElf: async () => (await import("../rename/elf/rename.js")).RENAME_ELF,
  renameWasm: async () => (await import("../rename/wasm/rename.js")).RENAME_WASM,
  renameCoff: async () => (await import("../rename/coff/rename.js")).RENAME_COFF,
  traceObjects: async () => (await import("../initializers/trace-object.js")).TRACE_OBJECTS,
  readBodies: async () => (await import("../audit/clashes/read-bodies.js")).READ_BODIES,
  studyMembers: async () => (await import("../audit/diff/study-members.js")).STUDY_MEMBERS,
  measureObjects: async () => (await import("../report/inspect-object.js")).MEASURE_OBJECTS,
});
