import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { workplace } from '../../workplace.ts'

const valuesOf = (network) =>
  workplace({ 'a.yaml': `network: ${network}\nsteps: []` }).chainquake('helm', 'values', 'a.yaml')

it('puts nodes that differ only in their keys into one group', async () => {
  const { stdout } = await valuesOf('{ validators: 3, followers: 1, nodes: { v1: { history: 8 } } }')
  expect(parse(stdout, { version: '1.1' }).devnet.groups).toMatchObject([
    { name: 'validator', flags: [], nodes: [{ name: 'v0', key: expect.stringMatching(/^0x/) }, { name: 'v2' }] },
    { name: 'validator2', flags: ['--history.state=8', '--history.blocks=8'], nodes: [{ name: 'v1' }] },
    { name: 'follower', peers: ['v0', 'v1', 'v2', 'f0'] },
  ])
})

it.each([
  ['{ consensus: pos, client: geth }', 'has geth'],
  ['{ consensus: pos, blockTime: 2s, fork: shanghai, beacon: lodestar }', 'has lodestar'],
  ['{ client: { name: chainquake, flags: [--relay-votes] } }', 'has chainquake'],
  ['{ client: { name: chainquake, args: [--dev] } }', 'has chainquake'],
])('refuses another client in %s', async (network, words) => {
  expect(await valuesOf(network)).toMatchObject({ status: 2, stderr: expect.stringContaining(words) })
})
