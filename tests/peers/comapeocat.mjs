// Puts odd values at every place in the fixtures' JSON. Whatever tapdiff then agrees to write,
// CoMapeo's reader must open, down to the metadata and translations that `validate` skips.
import { spawnSync } from 'node:child_process'
import fs from 'node:fs'
import { pathToFileURL } from 'node:url'

const [tapdiff, peers, work] = process.argv.slice(2)
const { Reader } = await import(pathToFileURL(`${peers}/node_modules/comapeocat/src/index.js`))
// `undefined` removes a member.
const VALUES = [undefined, null, 2, 0.5, '', 'nest', [], {}, ['track', 'track'], ['line', 'line']]
const output = `${work}/mutant.comapeocat`

/** Changes the document in place, yields the change, and undoes it. */
function* mutations(parent, path) {
  for (const [key, original] of Object.entries(parent)) {
    for (const value of VALUES) {
      parent[key] = value
      yield `${path}/${key} = ${JSON.stringify(value)}`
    }
    parent[key] = original
    if (original && typeof original === 'object') yield* mutations(original, `${path}/${key}`)
  }
}

async function readWhole(file) {
  const reader = new Reader(file)
  try {
    await reader.validate()
    await reader.metadata()
    for await (const _ of reader.translations());
  } finally {
    await reader.close()
  }
}

const COMMANDS = { released: 'pack', draft: 'convert', mapeo: 'convert' }

for (const [layout, command] of Object.entries(COMMANDS)) {
  const folder = `${work}/${layout}`
  fs.cpSync(`fixtures/comapeocat/${layout}`, folder, { recursive: true })
  const names = fs.readdirSync(folder).filter((name) => name.endsWith('.json'))
  if (layout !== 'mapeo') names.push('translations/pt.json')
  let [written, refused] = [0, 0]
  for (const name of names) {
    const original = fs.readFileSync(`${folder}/${name}`)
    const document = JSON.parse(original)
    for (const change of mutations(document, name)) {
      fs.writeFileSync(`${folder}/${name}`, JSON.stringify(document))
      fs.rmSync(output, { force: true })
      const { status, stderr } = spawnSync(tapdiff, [command, folder, '-o', output])
      if (status === 1) {
        refused++
        continue
      }
      if (status !== 0) throw new Error(`${change}: ${command} exited with ${status}: ${stderr}`)
      await readWhole(output).catch((cause) => {
        throw new Error(`${change}: CoMapeo's reader refuses what ${command} wrote`, { cause })
      })
      written++
    }
    fs.writeFileSync(`${folder}/${name}`, original)
  }
  const tally = `${command} refused ${refused} edited ${layout} sets, and wrote ${written}`
  if (!written || !refused) throw new Error(tally)
  console.log(`${tally}, which CoMapeo's reader opened`)
}
