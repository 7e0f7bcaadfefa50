import { reportFaults } from '../../checks/block-report.ts'
import type { Findings } from '../../checks/check.ts'
import type { EntryOf } from '../../history/entries.ts'

export function report(findings: Findings, { node, number, block, atMs }: EntryOf<'copy'>, faults: string[]): void {
  reportFaults(findings, { node, number, hash: block.hash, atMs }, faults)
}

export function noteRefusals(findings: Findings, { node, number, refusals }: EntryOf<'copy'>, methods: RegExp): void {
  const refusal = refusals.find(({ method }) => methods.test(method))
  if (refusal) findings.inconclusive(`${node} did not answer ${refusal.method} for block ${number}: ${refusal.reason}`)
}
