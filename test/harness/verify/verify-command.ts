import { vi } from 'vitest'
import { verifyCommand } from '../../../harness/cli/verify.ts'
import { scratch } from '../../scratch.ts'

/** Runs `verify qbft` on this JSON, and gives its exit status and output. Bad input rejects. */
export async function verifyQbft(input, ...flags) {
  const file = scratch({ 'input.json': JSON.stringify(input) })('input.json')
  const log = vi.spyOn(console, 'log').mockImplementation(() => {})
  try {
    await verifyCommand().parseAsync(['qbft', file, ...flags], { from: 'user' })
    return { status: process.exitCode, output: log.mock.calls.join('\n') }
  } finally {
    log.mockRestore()
    process.exitCode = undefined
  }
}
