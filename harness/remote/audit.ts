import { InputError } from '../../base/errors.ts'
import type { Fact } from '../history/entries.ts'
import { auditExposure } from '../probes/exposure/audit.ts'
import { knockAt } from '../probes/exposure/knock.ts'
import { NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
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

export function auditRemote(
  endpoints: readonly Endpoint[],
  { isPublic, engineUrls = [] }: AuditOrder,
): Promise<Fact[]> {
  const attempt = (node: string, audit: Promise<Fact>) =>
    audit.catch((error): Fact => {
      if (!(error instanceof NodeUnreachableError || error instanceof RpcAnswerError)) throw error
      return { type: 'unaudited', node, reason: error.message }
    })
  return Promise.all([
    ...(isPublic ? endpoints : []).map((endpoint) => {
      const { name: node } = endpoint
      const answers = auditExposure((method, params) => endpoint.audit(method, params))
      return attempt(
        node,
        answers.then((answers) => ({ type: 'exposure', node, answers })),
      )
    }),
    ...engineUrls.map((url) => {
      const node = new URL(url).host
      return attempt(
        node,
        knockAt(url).then((knocks) => ({ type: 'engine-port', node, knocks })),
      )
    }),
  ])
}
