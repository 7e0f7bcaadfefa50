import { EventEmitter } from 'node:events'
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs'
import { expect, onTestFinished, vi } from 'vitest'
import { runCli } from '../harness/cli/program.ts'
import { isOwnerGone } from '../harness/runtimes/live/owner.ts'
import { scratch } from './scratch.ts'

export const eventually = (work) => vi.waitFor(work, { timeout: 240_000, interval: 50 })

export function fakeTerminal() {
  const output = () => ({
    text: '',
    write(text) {
      this.text += text
    },
  })
  return Object.assign(new EventEmitter(), { stdout: output(), stderr: output(), env: {} })
}

/**
 * Makes a scratch folder the current one for this test, with commands to run in it. Daemons that the test leaves are
 * ended. Unless `withDocker`, no command can reach an engine, and so none sweeps one.
 */
export function workplace(files = {}, { withDocker = false } = {}) {
  const at = scratch(files)
  const home = process.cwd()
  mkdirSync(at('tmp'))
  process.chdir(at())
  vi.stubEnv('TMPDIR', at('tmp'))
  if (!withDocker) vi.stubEnv('DOCKER_HOST', `unix://${at('no-engine.sock')}`)

  const devnets = () => (existsSync(at('.chainquake/devnets')) ? readdirSync(at('.chainquake/devnets')) : [])
  const fileOf = (file, name = 'default') => at('.chainquake/devnets', name, file)
  const leaseOf = (name = 'default') => JSON.parse(readFileSync(fileOf('daemon.json', name), 'utf8'))
  const ended = ({ owner }) => eventually(() => expect(isOwnerGone(owner)).toBe(true))

  function start(...args) {
    const terminal = fakeTerminal()
    const end = runCli(args, terminal).then((status) => ({
      status,
      stdout: terminal.stdout.text,
      stderr: terminal.stderr.text,
    }))
    return { terminal, end }
  }
  const chainquake = (...args) => start(...args).end
  async function ok(...args) {
    const { status, stdout, stderr } = await chainquake(...args)
    expect(status, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0)
    return stdout
  }
  const json = async (...args) => JSON.parse(await ok(...args, '--json'))

  onTestFinished(async () => {
    for (const name of devnets()) await chainquake('down', '--name', name)
    process.chdir(home)
    vi.unstubAllEnvs()
  })
  return { at, start, chainquake, ok, json, devnets, fileOf, leaseOf, ended }
}

export async function rpc(url, method, ...params) {
  const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
  const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
  const { result, error } = await response.json()
  if (error) throw new Error(error.message)
  return result
}
