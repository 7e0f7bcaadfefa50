// Bundles the script and the styles that every report.html carries.
import { readFileSync } from 'node:fs'
import { buildSync } from 'esbuild'

buildSync({
  entryPoints: ['reports/html/page/main.ts'],
  outdir: 'dist/reports/html/page',
  bundle: true,
  minify: true,
  target: 'es2022',
  // Its licence asks for this in every copy.
  banner: { js: `/*! Includes uPlot.\n${readFileSync('node_modules/uplot/LICENSE', 'utf8').replaceAll('\r', '')}*/` },
})
