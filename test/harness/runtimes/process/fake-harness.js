// A harness to be killed, as a process or a thread: it starts two nodes, pauses one, and prints their pids.
import { createProcessRuntime } from '../../../../dist/harness/runtimes/process/runtime.js'
import { fakeAdapter, fakeNode } from './fake-adapter.js'

const ignore = () => undefined
const listener = { event: ignore, log: ignore, exit: ignore }
const cluster = await createProcessRuntime(fakeAdapter()).launch({}, { seed: 1, listener })
const pids = []
for (const node of [fakeNode(0), fakeNode(1)]) {
  await cluster.add(node)
  await cluster.start(node.name)
  pids.push((await cluster.rpc(node.name, 'state', [])).pid, await cluster.rpc(node.name, 'fork', []))
}
await cluster.pause('v1')
console.log(JSON.stringify(pids))

if (process.argv[2] === 'close') {
  cluster.after(3_600_000, ignore)
  cluster.rpc('v0', 'hang', []).catch(ignore)
  await cluster.close()
  cluster.after(3_600_000, ignore)
}
