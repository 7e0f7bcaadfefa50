// Types a page's commands into one folder, in order: those that are cheap, stay on this machine and have their files.
import { existsSync } from 'node:fs'
import { expect, it } from 'vitest'
import { workplace } from '../workplace.ts'
import { BELONGINGS } from './belongings.ts'
import { dryRun } from './dry-run.ts'
import { filesGivenTo, PAGES } from './pages.ts'
import { COMMANDS, isShownFailing } from './shell.ts'
import { missingFrom } from './shown-output.ts'

const OFFLINE = /^(run|fuzz|replay|report|validate|list|init|import|export|(key|snapshot|verify|helm) \w+)$/
const JUDGING = ['run', 'replay', 'report']

const bare = (path) => path.replace(/\/$/, '')

function isOffline({ name, options }, args) {
  const staysUp = options.keep || options.untilBlock
  const needsOutside = (options.runtime ?? 'sim') !== 'sim' || args.some((arg) => arg.includes('://'))
  return OFFLINE.test(name) && !staysUp && !needsOutside
}

/** The paths that a command reads and writes. A shipped suite counts as a path that nobody has: other tests run those. */
function pathsOf({ name, operands, options }) {
  const { chain, genesis, block, witness, baseline, datadir, out } = options
  const readsData = name === 'export' || name === 'snapshot save'
  const reads = [...(name === 'list' ? [] : operands), chain, genesis, block, witness, baseline, readsData && datadir]
  const latest = ['run', 'fuzz'].includes(name) && '.chainquake/runs/latest'
  const writes = [out ?? latest, !readsData && datadir, name === 'init' && 'scenarios']
  return { reads: reads.filter(Boolean).map(bare), writes: writes.filter(Boolean).map(bare) }
}

/** The commands of a page that are run, each with the status that it must have. One that shows its output always is. */
async function sessionOf(page) {
  const files = Object.keys(filesGivenTo(page))
  const present = new Set([...files, ...Object.keys(BELONGINGS)])
  const failing = new Set(files.filter(isShownFailing))
  const session = []
  for (const command of COMMANDS) {
    const { block, program, args, shown } = command
    if (block.page !== page || block.marks.tested || program !== 'chainquake') continue
    const parsed = await dryRun(args)
    const { reads, writes } = pathsOf(parsed)
    const isReady = reads.every((path) => present.has(path))
    const isCheap = parsed.name !== 'fuzz'
    if (!isOffline(parsed, args) || !(shown || (isReady && isCheap))) continue
    const fails = parsed.options.mutant || (JUDGING.includes(parsed.name) && reads.some((path) => failing.has(path)))
    for (const path of writes) {
      present.add(path)
      if (fails) failing.add(path)
      else failing.delete(path)
    }
    const status = shown?.startsWith('? inconclusive') ? 3 : Number(Boolean(fails))
    session.push({ ...command, name: parsed.name, reads, status })
  }
  return session
}

const sessions = []
for (const { path } of PAGES) sessions.push([path, await sessionOf(path)])
const typed = sessions.flatMap(([, session]) => session)

it.each(sessions.filter(([, session]) => session.length > 0))('the commands of %s work', async (page, session) => {
  const place = workplace(filesGivenTo(page))
  let digest
  for (const { title, args, shown, reads, status } of session) {
    for (const path of reads) if (!existsSync(path)) await BELONGINGS[path]?.(path, place)
    const end = await place.chainquake(...args.map((arg) => (arg === '$DIGEST' ? digest : arg)))
    const output = end.stdout + end.stderr
    expect(end.status, `${title}\n${output}`).toBe(status)
    digest = /^digest (\S+)/m.exec(output)?.[1] ?? digest
    if (!shown) continue
    expect(output, `${title} shows its output, and so needs a seed`).not.toContain('drawn seed')
    expect(missingFrom(output, shown), `${title} printed\n${output}`).toBeUndefined()
  }
})

it('compares all output that is shown under a command, unless another test does', () => {
  const shownCommands = COMMANDS.filter(({ shown, block }) => shown && !block.marks.tested).map(({ title }) => title)
  expect(typed.map(({ title }) => title)).toEqual(expect.arrayContaining(shownCommands))
})

// A file that a page renames would otherwise leave its commands parsed and not run, with nobody told.
it('runs each kind of command that it has the files for', () => {
  const names = [
    ...['run', 'report', 'import', 'export', 'verify era', 'helm values', 'key generate', 'key show'],
    ...['snapshot save', 'snapshot restore', 'snapshot compare'],
  ]
  expect(typed.map(({ name }) => name)).toEqual(expect.arrayContaining(names))
})
