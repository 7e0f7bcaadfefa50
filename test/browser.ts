import { chromium } from 'playwright-core'
import { which } from 'zx'

const executablePath = process.env.CHROMIUM ?? which.sync('chromium', { nothrow: true })

export const browserMissing = !executablePath && 'there is no chromium on the PATH: install it, or set CHROMIUM'

/** One that can reach no host. */
export const launchBrowser = () =>
  chromium.launch({ executablePath, args: ['--host-resolver-rules=MAP * ~NOTFOUND', '--disable-quic'] })
