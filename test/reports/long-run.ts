import { jsonLines, report, result } from './runs.ts'

/** The files of a made-up run of four nodes, with a log line a block and node, and a side branch every 100 blocks. */
export function longRunFiles(blockCount) {
  const nodes = ['v0', 'v1', 'v2', 'v3']
  const numbers = Array.from({ length: blockCount + 1 }, (_, number) => number)
  const hashOf = (number, branch = 'a') => `0x${branch}${number.toString(16).padStart(63, '0')}`
  const block = (number, branch) => ({
    type: 'block',
    block: {
      number,
      hash: hashOf(number, branch),
      parentHash: hashOf(number - 1),
      transactions: new Array(number % 7).fill({}),
    },
  })
  const factsOf = (number) => [
    block(number, 'a'),
    ...(number % 100 === 50 ? [block(number, 'b')] : []),
    ...nodes.map((node) => ({ type: 'commit', node, number, hash: hashOf(number) })),
  ]
  const history = [
    { type: 'run', formatVersion: 1, atMs: 0 },
    ...nodes.map((node) => ({ type: 'node', node, atMs: 0 })),
    ...numbers.flatMap((number) => factsOf(number).map((fact, index) => ({ ...fact, atMs: number * 500 + index }))),
  ]
  const log = jsonLines(numbers.map((number) => ({ atMs: number * 500, level: 'info', message: 'imported', number })))
  return {
    'report.json': JSON.stringify(report([result({ folder: 'own', blocks: blockCount })])),
    'own/history.jsonl': jsonLines(history),
    ...Object.fromEntries(nodes.map((node) => [`own/logs/${node}.jsonl`, log])),
  }
}
