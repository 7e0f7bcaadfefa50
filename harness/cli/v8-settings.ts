import { setFlagsFromString } from 'node:v8'

/** These hold for the whole process, so only the command line sets them, never the library. */
export function tuneV8ForSimulations(): void {
  // A run keeps its whole history, and V8 would let such a heap grow fourfold between collections.
  setFlagsFromString('--heap-growing-percent=50')
  // The V8 of Node 20 has no middle tier, and optimizes a function once it has run 66 KB of bytecode. A simulation has
  // thousands of those, and compiling them takes a third of a campaign's CPU time. Later versions lack the flag.
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=2000000')
}
