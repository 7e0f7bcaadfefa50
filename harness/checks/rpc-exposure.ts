import { shortHex } from '../../base/hex.ts'
import { namespaceOf, PENDING_HIDDEN, PUBLIC_NAMESPACES } from '../../base/public-rpc.ts'
import { Conditions } from '../history/conditions.ts'
import type { Entry } from '../history/entries.ts'
import type { ExposureAnswer, Refusal } from '../history/operation-facts.ts'
import { defineCheck, type Findings } from './check.ts'

/**
 * No such method, and Besu's word for one that is not enabled. A match passes the audit, so these are kept apart from
 * the codes and words in remote/answers.ts, which would loosen it.
 */
const ABSENT_CODES = [-32601, -32604]
const ABSENT_WORDS =
  /method.*(not (found|available|enabled|supported|allowed|whitelisted)|does not exist)|(unknown|unsupported) (rpc )?method|HTTP 40[1345]/i
const INVALID_PARAMS = -32602

export const rpcExposure = defineCheck({
  name: 'rpc-exposure',
  summary:
    'A public node serves only eth, net, web3 and rpc, and hides its pending transactions; an Engine port refuses a missing or bad JWT.',
  unit: 'calls',
  judge(history, findings) {
    for (const entry of history.entries) judgeExposure(entry, findings)
    const conditions = Conditions.after(history.entries)
    for (const { node, isPublic } of history.all('node'))
      if (isPublic && conditions.isRunning(node) && !history.all('exposure').some((audit) => audit.node === node))
        findings.inconclusive(`${node} is public, and the run ended before it was audited`)
    findings.notApplicable('no node is public, and no Engine port was tried')
  },
})

export function judgeExposure(entry: Entry, findings: Findings): void {
  if (!('node' in entry)) return
  const { node, atMs } = entry
  const violation = (fault: string) => findings.violation(`${node} ${fault}`, { node, atMs })

  if (entry.type === 'unaudited') findings.inconclusive(`${node} could not be audited: ${entry.reason}`)
  if (entry.type === 'pending-lookup') {
    findings.examine()
    if (entry.isShownAsPending) violation(`is public, and shows the pending transaction ${shortHex(entry.hash)}`)
  }
  if (entry.type === 'engine-port')
    for (const { token, isValid, isServed } of entry.knocks) {
      findings.examine()
      if (isServed && !isValid) violation(`serves a call with ${token} on its Engine port`)
      if (!isServed && isValid) findings.inconclusive(`${node} refuses even ${token} on its Engine port`)
    }
  if (entry.type === 'exposure')
    for (const answer of entry.answers) {
      findings.examine()
      const fault = faultIn(answer)
      if (fault) violation(`is public, and ${fault}`)
      else if ('refusal' in answer && mustBeAbsent(answer.method) && !isAbsent(answer))
        findings.inconclusive(
          `${node} gave error ${answer.refusal.code} for ${answer.method}, which does not tell whether it is served: ${answer.refusal.message}`,
        )
    }
}

const mustBeAbsent = (method: string) =>
  !PUBLIC_NAMESPACES.includes(namespaceOf(method)) || method === 'eth_newPendingTransactionFilter'

function isAbsent({ method, refusal: { code, message } }: { method: string; refusal: Refusal }): boolean {
  return (
    ABSENT_CODES.includes(code) ||
    ABSENT_WORDS.test(message) ||
    (code === PENDING_HIDDEN && namespaceOf(method) === 'eth')
  )
}

function faultIn(answer: ExposureAnswer): string | undefined {
  const { method } = answer
  if ('refusal' in answer) {
    // It could only object to the arguments of a method that it has.
    const objects = answer.refusal.code === INVALID_PARAMS || /^transaction .*not found/i.test(answer.refusal.message)
    return objects && mustBeAbsent(method) && !isAbsent(answer) ? `serves ${method}` : undefined
  }
  if (method === 'rpc_modules') {
    const surplus = answer.shows.filter((namespace) => !PUBLIC_NAMESPACES.includes(namespace))
    return surplus.length > 0 ? `lists ${surplus.join(', ')} among its namespaces` : undefined
  }
  if (mustBeAbsent(method)) return `serves ${method}`
  return answer.shows.length > 0
    ? `shows pending transactions through ${method}: ${answer.shows.join(', ')}`
    : undefined
}
