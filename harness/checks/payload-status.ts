import { shortHex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import { defineCheck } from './check.ts'

export const payloadStatus = defineCheck({
  name: 'payload-status',
  summary:
    'Of the payloads that steps hand to a node, it calls the valid ones valid and the corrupted ones invalid, and shows no invalid one.',
  unit: 'payloads',
  judge(history, findings) {
    const payloads = history.all('payload')
    // A node may put off a payload that is not on its head.
    const decided = payloads.filter(({ answer }) => answer.status === 'VALID' || answer.status === 'INVALID')
    findings.examine(decided.length)
    for (const entry of decided) {
      const { node, number, atMs } = entry
      const fault = faultInAnswer(entry)
      if (fault) findings.violation(`${node} ${fault}`, { node, block: number, atMs })
    }
    if (decided.length > 0) findings.figure({ name: 'corrupted', value: decided.filter(({ flaw }) => flaw).length })
    for (const { node, hash, reason, atMs } of history.all('payload-error'))
      findings.violation(`${node} answered payload ${shortHex(hash)} with an error: ${reason}`, { node, atMs })
    for (const { node, hash, atMs } of history.all('invalid-block-shown'))
      findings.violation(`${node} serves block ${shortHex(hash)}, which it has called invalid`, { node, atMs })
    findings.notApplicable(payloads.length > 0 ? 'no node executed a payload of a step' : 'no step made payloads')
  },
})

export function faultInAnswer({
  hash,
  parentHash,
  flaw,
  answer,
}: Omit<EntryOf<'payload'>, 'atMs'>): string | undefined {
  const { status, latestValidHash, validationError } = answer
  if (status !== 'VALID' && status !== 'INVALID') return undefined
  const payload = `payload ${shortHex(hash)}`
  if (status === 'VALID' && flaw) return `called ${payload} valid, though its ${flaw} was corrupted`
  if (status === 'INVALID' && !flaw) return `called the valid ${payload} invalid: ${validationError}`
  const expected = flaw ? parentHash : hash
  if (latestValidHash === expected || (flaw && latestValidHash === null)) return undefined
  return `gave ${latestValidHash && shortHex(latestValidHash)} as the latest valid hash for ${payload}, in place of ${shortHex(expected)}`
}
