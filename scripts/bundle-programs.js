// Replaces each program that a devnet starts with a bundle: loading 700 modules took most of a node's start.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { buildSync } from 'esbuild'
import { BUNDLE_NOTICES, PROGRAMS, UNBUNDLED_PACKAGES } from '../dist/harness/runtimes/docker/image/programs.js'

const { metafile } = buildSync({
  entryPoints: Object.values(PROGRAMS),
  outdir: 'dist',
  outbase: 'dist',
  allowOverwrite: true,
  chunkNames: 'bundle/[name]-[hash]',
  bundle: true,
  splitting: true,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  external: UNBUNDLED_PACKAGES,
  legalComments: 'eof',
  metafile: true,
  // For what the CommonJS packages in it require of Node.
  banner: {
    js: "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);",
  },
})

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'))
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file))
  const heading = [
    `${name} ${version}${author ? `, by ${author.name ?? author}` : ''}`,
    `Licence: ${license}, https://spdx.org/licenses/${license}.html`,
    `Source: https://www.npmjs.com/package/${name}/v/${version}`,
  ].join('\n')
  return [heading, ...files.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))].join('\n\n')
}

const folders = Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [])
writeFileSync(
  BUNDLE_NOTICES,
  [...new Set(folders)]
    .sort()
    .map(noticeOf)
    .join(`\n\n${'-'.repeat(80)}\n\n`),
)
