import { expect, it } from 'vitest'
import { InputError } from '../../../base/errors.ts'
import { selectScenarios } from '../../../harness/suite/select-scenarios.ts'
import { refusal, scratch } from '../../scratch.ts'

const FILES = {
  'a.yaml': 'name: first outage\nsteps: [heal]',
  'b.yaml': 'name: quiet\nsteps: [heal]',
  'c-outage.yaml': 'name: third\nsteps: [heal]',
  'd.yaml': 'name: last outage\nsteps: [heal]',
}
const names = (selection) => selectScenarios([scratch(FILES)()], selection).map(({ name }) => name)

it('matches the name of a scenario or of its file, but not its folder', () => {
  expect(names({ grep: /outage/ })).toEqual(['first outage', 'third', 'last outage'])
  expect(refusal(() => names({ grep: /chainquake/ }))).toBe('no scenario matches /chainquake/, of the 4 found')
})

it('deals what matches out to the shards, and refuses an empty one', () => {
  expect(names({ grep: /outage/, shard: { index: 1, count: 2 } })).toEqual(['first outage', 'last outage'])
  expect(names({ grep: /outage/, shard: { index: 2, count: 2 } })).toEqual(['third'])
  expect(refusal(() => names({ shard: { index: 5, count: 5 } }))).toContain('shard 5/5 is empty')
})

it('vets only what is selected', () => {
  const vet = ({ name }) => {
    if (name === 'quiet') throw new InputError('too quiet')
  }
  expect(names({ grep: /third/, vet })).toEqual(['third'])
  expect(refusal(() => names({ vet }))).toBe('too quiet')
})

it('reports the mistakes of every file together', () => {
  const at = scratch({ ...FILES, 'e.yaml': 'steps: [hael]', 'f.yaml': 'step: []' })
  expect(refusal(() => selectScenarios([at()], { grep: /third/ }))).toMatch(
    /^2 of 6 scenario files cannot be run\n.*e\.yaml:1:9: unknown step.*f\.yaml:1:1: unknown key/s,
  )
})
