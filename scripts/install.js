// Installs the locked dependencies unless node_modules already holds them. Uses only Node itself.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const stampFile = 'node_modules/.chainquake-lock'
const lockHash = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== lockHash) {
  // Every native dependency ships prebuilt, so no install script and no compiler is needed.
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: 'inherit' })
  writeFileSync(stampFile, lockHash)
}
