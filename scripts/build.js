import { spawnSync } from 'node:child_process'
import { chmodSync, rmSync } from 'node:fs'

// tsc leaves the output of deleted sources behind.
rmSync('dist', { recursive: true, force: true })
const { status } = spawnSync('tsc', { stdio: 'inherit', shell: true })
if (status !== 0) process.exit(status ?? 1)
chmodSync('dist/harness/cli/main.js', 0o755)
await import('./bundle-page.js')
await import('./bundle-programs.js')
await import('./prune-declarations.js')
