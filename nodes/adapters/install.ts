import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, existsSync, mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CannotJudgeError, ChainquakeError, messageOf } from '../../base/errors.ts'
import { INSTALLABLE, type Installable, installFolderOf } from './find-program.ts'

const OUTPUT_LINES_KEPT = 15

type Run = (argv: string[], options?: { within?: string; environment?: Record<string, string> }) => Promise<void>

const LODESTAR_PARTS = [
  'api',
  'beacon-node',
  'config',
  'db',
  'fork-choice',
  'light-client',
  'params',
  'reqresp',
  'state-transition',
  'types',
  'utils',
  'validator',
]

const RECIPES: Record<Installable, (folder: string, run: Run) => Promise<void>> = {
  // Without cgo it is one static file, which needs no C compiler and runs in an empty image.
  geth: (folder, run) =>
    run(['go', 'install', '-ldflags=-s -w', `github.com/ethereum/go-ethereum/cmd/geth@v${INSTALLABLE.geth.version}`], {
      environment: { GOBIN: folder, CGO_ENABLED: '0' },
    }),

  async lodestar(folder, run) {
    const { version } = INSTALLABLE.lodestar
    const parts = Object.fromEntries(LODESTAR_PARTS.map((part) => [`@lodestar/${part}`, version]))
    // A newer mortice needs Node 22, and with a newer multiaddr it cannot listen.
    const overrides = { ...parts, mortice: '3.0.1', '@multiformats/multiaddr': '11.6.1' }
    writeFileSync(
      join(folder, 'package.json'),
      JSON.stringify({ private: true, dependencies: { '@chainsafe/lodestar': version }, overrides }),
    )
    await run(['npm', 'install', '--ignore-scripts', '--no-audit', '--no-fund'])
    const nodePrefix = dirname(dirname(realpathSync(process.execPath)))
    await run(['npm', 'exec', '--offline', '-c', 'node-gyp rebuild'], {
      within: 'node_modules/snappy',
      environment: { npm_config_nodedir: nodePrefix },
    })
  },
}

/** The folder appears whole or not at all. False if it was there already. Throws `CannotJudgeError`. */
export async function install(name: Installable, signal: AbortSignal): Promise<boolean> {
  const folder = installFolderOf(name)
  if (existsSync(folder)) return false
  let draft: string | undefined
  try {
    mkdirSync(dirname(folder), { recursive: true })
    draft = mkdtempSync(`${folder}.draft-`)
    // One user may build what another runs or caches.
    chmodSync(draft, 0o755)
    await RECIPES[name](draft, runnerIn(draft, signal))
    if (!existsSync(folder)) renameSync(draft, folder)
    return true
  } catch (cause) {
    const details = cause instanceof ChainquakeError ? cause.details : []
    throw new CannotJudgeError(`cannot install ${name}: ${messageOf(cause)}`, { details, cause })
  } finally {
    if (draft) rmSync(draft, { recursive: true, force: true })
  }
}

function runnerIn(folder: string, signal: AbortSignal): Run {
  return async ([program = '', ...args], { within = '', environment } = {}) => {
    const child = spawn(program, args, {
      cwd: join(folder, within),
      env: { ...process.env, ...environment },
      stdio: ['ignore', 'ignore', 'pipe'],
      signal,
    })
    let lines: string[] = []
    child.stderr.on('data', (chunk) => {
      lines = [...lines, ...`${chunk}`.trimEnd().split('\n')].slice(-OUTPUT_LINES_KEPT)
    })
    const [status] = await once(child, 'close').catch((error) => {
      throw error.code === 'ENOENT' ? new CannotJudgeError(`it takes ${program}, which is not on the PATH`) : error
    })
    if (status !== 0) throw new CannotJudgeError(`${program} ${args[0]} failed`, { details: lines })
  }
}
