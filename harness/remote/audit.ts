import { InputError } from '../../base/errors.ts'
import type { Fact } from '../history/entries.ts'
import { auditExposure, unaudited } from '../probes/exposure/audit.ts'
import { knockAt } from '../probes/exposure/knock.ts'
import type { Endpoint } from './endpoint.ts'

export interface AuditOrder {
  /** The endpoints are meant to be public. */
  isPublic?: boolean
  engineUrls?: readonly string[]
}

/** Throws `InputError`, which never repeats a URL. */
export function checkEngineUrls({ engineUrls = [] }: AuditOrder): void {
  const flawed = engineUrls.findIndex((url) => !URL.canParse(url) || !/^https?:\/\/[^@/]*(\/|$)/.test(url))
  if (flawed >= 0)
    throw new InputError(`URL ${flawed + 1} of --engine must begin with http:// or https://, and name no user`)
}

export async function auditRemote(
  endpoints: readonly Endpoint[],
  { isPublic, engineUrls = [] }: AuditOrder,
): Promise<Fact[]> {
  const exposures = (isPublic ? endpoints : []).map((endpoint) =>
    auditExposure(endpoint.name, (method, params) => endpoint.audit(method, params)),
  )
  return (await Promise.all([...exposures, ...engineUrls.map(auditEnginePort)])).flat()
}

async function auditEnginePort(url: string): Promise<Fact> {
  const node = new URL(url).host
  try {
    return { type: 'engine-port', node, knocks: await knockAt(url) }
  } catch (error) {
    return unaudited(node, error)
  }
}
