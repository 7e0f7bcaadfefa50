import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** Runs fake-node.js, in these modes, one a start. */
export function fakeAdapter(modes = []) {
  const modesLeft = [...modes]
  return {
    name: 'fake',
    program: () => [process.execPath, fileURLToPath(new URL('fake-node.js', import.meta.url))],
    command: ({ site, peers, isValidator, clockSkewMs }) => ({
      args: [join(site.configDir, 'setup.json')],
      files: { 'setup.json': JSON.stringify({ site, peers, isValidator, clockSkewMs, mode: modesLeft.shift() }) },
    }),
    readLine: (line, stream) =>
      line.startsWith('{')
        ? { event: JSON.parse(line) }
        : { log: { level: stream === 'stderr' ? 'error' : 'info', message: line } },
    clockSkewCall: (skewMs) => ({ method: 'setSkew', params: [skewMs] }),
  }
}

export function fakeNode(index, role = 'validator') {
  return { name: `v${index}`, role, key: { privateKey: new Uint8Array(32).fill(index + 1) } }
}
