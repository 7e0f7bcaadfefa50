import { readFileSync } from 'node:fs'
import { findProgram } from '../nodes/adapters/find-program.ts'
import { describeUnless } from './needs.ts'

function hasRouteOut() {
  try {
    return /^\S+\s+00000000\s/m.test(readFileSync('/proc/net/route', 'utf8'))
  } catch {
    return true
  }
}

/** Why another client cannot be run, if it cannot. A mistake in its flags must not be able to reach a public network. */
export function missingClient(name) {
  if (!findProgram(name)) return `${name} is not installed: see docs/clients.md`
  return hasRouteOut() ? `${name} is tested only with no route out: run under .ci/with-docker` : undefined
}

export const describeWithClient = (name, title, body) => describeUnless(missingClient(name), title, body)
