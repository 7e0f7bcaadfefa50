import { findProgram } from '../../../nodes/adapters/find-program.ts'

/** The one whose ways the replay is built around. */
export const ANVIL_VERSION = '1.7.1'

/** The program in the npm package, which is an optional peer of this one, or else the first on the PATH. */
export function findAnvil(): string | undefined {
  return findProgram('anvil')
}
