import { existsSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs'
import { expect, it } from 'vitest'
import { CannotJudgeError } from '../../../base/errors.ts'
import { loadScenarioFile, parseScenario } from '../../../harness/scenario/load.ts'
import { createRunFolder } from '../../../harness/suite/run-folder.ts'
import { refusal, scratch } from '../../scratch.ts'

it('makes a new folder for each run, and links the latest', () => {
  const at = scratch()
  const paths = [1, 2, 3].map(() => createRunFolder(undefined, { runsRoot: at('runs') }).path)
  expect(new Set(paths).size).toBe(3)
  expect(realpathSync(at('runs/latest'))).toBe(realpathSync(paths[2]))
})

it('goes on without the link where it cannot be made', () => {
  const at = scratch({ 'runs/latest/mine.txt': 'kept' })
  createRunFolder(undefined, { runsRoot: at('runs') })
  expect(readdirSync(at('runs/latest'))).toEqual(['mine.txt'])
  expect(readdirSync(at('runs'))).toHaveLength(2)
})

it('never overwrites an earlier run', () => {
  const at = scratch()
  createRunFolder(at('deep/out')).writeReport({ verdict: 'fail' })
  expect(refusal(() => createRunFolder(at('deep/out')))).toContain('holds an earlier run')
  expect(readdirSync(at('deep/out'))).toEqual(['report.json'])
  expect(JSON.parse(readFileSync(at('deep/out/report.json'), 'utf8'))).toEqual({ verdict: 'fail' })
})

it('refuses a place that cannot be written', () => {
  const at = scratch({ file: '' })
  expect(refusal(() => createRunFolder(at('file')))).toContain(
    `cannot write the run to ${at('file')}: it is not a folder`,
  )
  expect(refusal(() => createRunFolder(at('file/out')))).toContain('not a directory')
})

it('keeps the previous report when the next cannot be written', () => {
  const at = scratch()
  const folder = createRunFolder(at())
  folder.writeReport({ verdict: 'inconclusive' })
  mkdirSync(at('report.json.tmp'))
  expect(() => folder.writeReport({ verdict: 'pass' })).toThrow(CannotJudgeError)
  expect(readFileSync(at('report.json'), 'utf8')).toContain('inconclusive')
})

it('gives each scenario a safe folder of its own, and leaves alone what is there', () => {
  const at = scratch({ 'mine/scenario.yaml': 'kept' })
  const folder = createRunFolder(at())
  const scenario = parseScenario('steps: [heal]')
  const names = ['Café down!', 'cafe  down', '../../up', '停止', 'NUL', 'report.json', 'mine', 'x'.repeat(200)]
  expect(names.map((name) => folder.add({ ...scenario, name }, 9))).toEqual([
    'cafe-down',
    'cafe-down-2',
    'up',
    'scenario',
    'scenario-nul',
    'report-json',
    'mine-2',
    'x'.repeat(60),
  ])
  expect(loadScenarioFile(at('cafe-down/scenario.yaml'))).toMatchObject({ name: 'Café down!', seed: 9 })
  expect(readFileSync(at('mine/scenario.yaml'), 'utf8')).toBe('kept')
})

it.each([
  ['report.md', {}],
  ['junit.xml', {}],
  ['repro.yaml', { writesRepros: true }],
])('does not overwrite a %s that has no report.json beside it', (name, options) => {
  const at = scratch({ [name]: 'mine' })
  expect(refusal(() => createRunFolder(at(), options))).toContain(`holds a file ${name}, which is never overwritten`)
  expect(readdirSync(at())).toEqual([name])
})

it('takes a folder with a repro, for a run that writes none', () => {
  const at = scratch({ 'repro.yaml': 'mine' })
  createRunFolder(at())
  expect(readdirSync(at()).sort()).toEqual(['report.json', 'repro.yaml'])
})

it.skipIf(!existsSync('/dev/full'))('names a full disk, keeps the last report, and else frees the folder', () => {
  const at = scratch()
  const fillDisk = () => symlinkSync('/dev/full', at('report.json.tmp'))
  const error = `cannot write ${at('report.json')}: no space left on device`
  fillDisk()
  expect(() => createRunFolder(at()).writeReport({})).toThrow(error)
  expect(readdirSync(at())).toEqual([])

  const folder = createRunFolder(at())
  folder.writeReport({ verdict: 'inconclusive' })
  fillDisk()
  expect(() => folder.writeReport({ verdict: 'pass' })).toThrow(error)
  expect(JSON.parse(readFileSync(at('report.json'), 'utf8'))).toEqual({ verdict: 'inconclusive' })
})
