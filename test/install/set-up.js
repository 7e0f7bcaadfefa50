import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

/** Takes the installs that `prepare.js` has left in the folder CHAINQUAKE_INSTALLS, or else makes its own. */
export default function setUp({ provide }) {
  const prepared = process.env.CHAINQUAKE_INSTALLS
  if (prepared) return provide('installs', prepared)
  const folder = mkdtempSync(join(tmpdir(), 'chainquake-installs-'))
  const remove = () => rmSync(folder, { recursive: true })
  try {
    execFileSync(process.execPath, [join(import.meta.dirname, 'prepare.js'), folder], { stdio: 'inherit' })
  } catch (error) {
    remove()
    throw error
  }
  provide('installs', folder)
  return remove
}
