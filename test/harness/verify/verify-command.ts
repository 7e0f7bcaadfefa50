import { EXIT_STATUS } from '../../../harness/cli/exit-status.ts'
import { verifyCommand } from '../../../harness/cli/verify.ts'
import { scratch } from '../../scratch.ts'

/** Runs `verify qbft` on this JSON, and gives its exit status and output. Bad input rejects. */
export async function verifyQbft(input, ...flags) {
  const file = scratch({ 'input.json': JSON.stringify(input) })('input.json')
  const written = []
  const verdicts = []
  const terminal = { stdout: { write: (text) => written.push(text) } }
  await verifyCommand(terminal, (verdict) => verdicts.push(verdict)).parseAsync(['qbft', file, ...flags], {
    from: 'user',
  })
  return { status: EXIT_STATUS[verdicts[0]], output: written.join('').trimEnd() }
}
