import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { describe, expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../../../base/package.ts'
import { startAnvil } from '../../../../harness/verify/anvil/anvil-process.ts'
import { findAnvil } from '../../../../harness/verify/anvil/find-anvil.ts'
import { scratch } from '../../../scratch.ts'

/** The real anvil, behind a script that notes its process id. */
function notedAnvil() {
  const program = scratch()("it's anvil")
  writeFileSync(program, `#!/bin/sh\necho $$ > "$0.pid"\nexec "${findAnvil()}" "$@"\n`, { mode: 0o755 })
  return { program, pid: () => Number(readFileSync(`${program}.pid`, 'utf8')) }
}

/** One that nobody has reaped yet is in the state Z. */
async function isRunning(pid) {
  const ps = spawn('ps', ['-o', 'stat=', '-p', `${pid}`])
  const state = (await ps.stdout.toArray()).join('').trim()
  return state !== '' && !state.startsWith('Z')
}

describe('anvil as a process', () => {
  it('answers, names the call that it refuses, and is gone once stopped', async () => {
    const { program, pid } = notedAnvil()
    const anvil = await startAnvil(program, ['--accounts', '0', '--chain-id', '7', '--prune-history'])
    expect(await anvil.call('eth_chainId')).toBe('0x7')
    await expect(anvil.call('anvil_nothing')).rejects.toThrow('anvil failed at anvil_nothing: Method not found')
    await anvil.stop()
    expect(await isRunning(pid())).toBe(false)
  })

  it('does not outlive a harness that is killed', async () => {
    const { program, pid } = notedAnvil()
    const module = pathToFileURL(join(PACKAGE_ROOT, 'dist/harness/verify/anvil/anvil-process.js'))
    const script = `const { startAnvil } = await import(process.argv[1])
      await startAnvil(process.argv[2], ['--accounts', '0', '--prune-history'])
      console.log('started')`
    const harness = spawn(process.execPath, ['--input-type=module', '-e', script, `${module}`, program])
    await once(harness.stdout, 'data')
    expect(await isRunning(pid())).toBe(true)
    harness.kill('SIGKILL')
    await expect.poll(() => isRunning(pid()), { timeout: 60_000 }).toBe(false)
  })
})
