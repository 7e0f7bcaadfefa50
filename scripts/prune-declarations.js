// Users can import only the library, so only the declarations that it leads to are kept.
import { execSync } from 'node:child_process'
import { readdirSync, rmSync } from 'node:fs'
import { resolve } from 'node:path'

const listed = execSync('tsc --ignoreConfig --listFilesOnly --module nodenext dist/harness/index.d.ts', {
  encoding: 'utf8',
  maxBuffer: 2 ** 24,
})
const reached = new Set(listed.split(/\r?\n/).map((path) => resolve(path)))
for (const name of readdirSync('dist', { recursive: true })) {
  const path = resolve('dist', name)
  if (name.endsWith('.d.ts') && !reached.has(path)) rmSync(path)
}
