import { execFile } from 'node:child_process'
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, expect, it } from 'vitest'
import { simulate } from '../simulate.ts'

const root = join(import.meta.dirname, '../..')
const file = join(root, 'scenarios/qbft/power-cut.yaml')
const scratch = mkdtempSync(join(tmpdir(), 'chainquake-'))
afterAll(() => rmSync(scratch, { recursive: true }))

async function runInOwnProcess(name, seed) {
  const out = join(scratch, name)
  await promisify(execFile)('node', [join(root, 'dist/harness/cli/main.js'), 'run', file, '--seed', seed, '--out', out])
  const [{ fingerprint, folder }] = JSON.parse(readFileSync(join(out, 'report.json'), 'utf8')).scenarios
  expect(readdirSync(join(out, folder))).toEqual(['history.jsonl', 'logs', 'scenario.yaml'])
  expect(readFileSync(join(out, folder, 'logs/v0.jsonl'), 'utf8')).toContain('"message":"crashed"')
  return { fingerprint, history: readFileSync(join(out, folder, 'history.jsonl'), 'utf8') }
}

it('a seed gives the same run in separate processes, and another seed gives another', async () => {
  const [first, second, other] = await Promise.all([
    runInOwnProcess('first', '7'),
    runInOwnProcess('second', '7'),
    runInOwnProcess('other', '8'),
  ])
  expect(first.fingerprint).toMatch(/^[0-9a-f]{32}$/)
  expect(second.fingerprint).toBe(first.fingerprint)
  expect(second.history === first.history).toBe(true)
  expect(other.fingerprint).not.toBe(first.fingerprint)

  // Here the caches are warm, and another simulation runs in between this one's events.
  const text = readFileSync(file, 'utf8')
  const [same] = await Promise.all([simulate(text, { seed: 7 }), simulate({ steps: [{ wait: '20s' }] })])
  expect(same.result.fingerprint).toBe(first.fingerprint)
})
