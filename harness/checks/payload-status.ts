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
      const fault = faultIn(entry)
      if (fault) findings.violation(`${node} ${fault}`, { node, block: number, atMs })
    }
    for (const { node, hash, atMs } of history.all('invalid-block-shown'))
      findings.violation(`${node} serves block ${shortHex(hash)}, which it has called invalid`, { node, atMs })
    findings.notApplicable(payloads.length > 0 ? 'no node executed a payload of a step' : 'no step made payloads')
  },
})

function faultIn({ hash, parentHash, flaw, answer }: EntryOf<'payload'>): string | undefined {
  const { status, latestValidHash, validationError } = answer
  const payload = `payload ${shortHex(hash)}`
  if (status === 'VALID' && flaw) return `called ${payload} valid, though its ${flaw} was corrupted`
  if (status === 'INVALID' && !flaw) return `called the valid ${payload} invalid: ${validationError}`
  const expected = flaw ? parentHash : hash
  if (latestValidHash === expected || (flaw && latestValidHash === null)) return undefined
  return `gave ${latestValidHash && shortHex(latestValidHash)} as the latest valid hash for ${payload}, in place of ${shortHex(expected)}`
}
