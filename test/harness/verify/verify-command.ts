import { EXIT_STATUS } from '../../../harness/cli/exit-status.ts'
import { verifyCommand } from '../../../harness/cli/verify.ts'
import { scratch } from '../../scratch.ts'

/** Gives the exit status and the output. Bad input rejects. */
async function verify(args) {
  const written = []
  const verdicts = []
  const terminal = { stdout: { write: (text) => written.push(text) } }
  await verifyCommand(terminal, (verdict) => verdicts.push(verdict)).parseAsync(args, { from: 'user' })
  return { status: EXIT_STATUS[verdicts[0]], output: written.join('').trimEnd() }
}

/** Runs `verify qbft` on this JSON. */
export function verifyQbft(input, ...flags) {
  return verifyQbftFile(scratch({ 'input.json': JSON.stringify(input) })('input.json'), ...flags)
}

export const verifyQbftFile = (file, ...flags) => verify(['qbft', file, ...flags])

/** Runs `verify witness` on these files. */
export function verifyWitnessCommand(block, witness, chain, ...flags) {
  return verify(['witness', '--block', block, '--witness', witness, '--chain', chain, ...flags])
}
