import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { PACKAGE_ROOT } from '../base/package.ts'

const MAIN = join(PACKAGE_ROOT, 'dist/harness/cli/main.js')

/** Starts a program, which ends with the test at the latest. */
export function startProgram(program, args, options) {
  const child = spawn(program, args, options)
  onTestFinished(() => child.kill('SIGKILL'))
  const printed = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'])
    child[name]?.setEncoding('utf8').on('data', (text) => {
      printed[name] += text
    })
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...printed })) }
}

/** The built command line, in a process of its own. */
export function startCommand(args, cwd, nodeFlags = [], options = {}) {
  return startProgram(process.execPath, [...nodeFlags, MAIN, ...args], { cwd, ...options })
}
